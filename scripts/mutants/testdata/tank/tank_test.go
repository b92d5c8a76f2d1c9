package tank

import "testing"

func TestFill(t *testing.T) {
	var k tank
	for _, want := range []float64{6, 10} {
		k.fill(3, 2)
		if k.level != want || k.drains() != (want == 10) {
			t.Errorf("%+v", k)
		}
	}
	if (*tank)(nil).drains() {
		t.Error("no tank drains")
	}
}

func TestWorn(t *testing.T) {
	if worn(60, true) || !worn(150, true) {
		t.Error("the limit is not between 60 and 150")
	}
}
