package spool

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"stoker/internal/testenv"
)

const roomy = 64 << 20

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(testenv.Patience); !holds(); time.Sleep(time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("never happened: %s", what)
		}
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func span(from, to int) (numbers []int) {
	for n := from; n < to; n++ {
		numbers = append(numbers, n)
	}
	return numbers
}

// add adds a batch of 1 kB for each number.
func add(t *testing.T, s *Spool, numbers []int) {
	for _, n := range numbers {
		eventually(t, "room", func() bool { return !s.Crowded() })
		s.Add(Message{strconv.Itoa(n), bytes.Repeat([]byte{byte(n)}, 1000)})
	}
}

func takeBoth(s *Spool) []*Batch { return append(s.TakeLive(2*portion), s.TakeBacklog(portion)...) }

func acknowledge(t *testing.T, s *Spool, batches []*Batch) (numbers []int) {
	for _, b := range batches {
		for m := range b.Messages() {
			n, _ := strconv.Atoi(m.Topic)
			numbers = append(numbers, n)
			if !bytes.Equal(m.Payload, bytes.Repeat([]byte{byte(n)}, 1000)) {
				t.Fatalf("message %d is garbled", n)
			}
		}
		s.Acknowledge(b)
	}
	return numbers
}

// drain takes messages until all of total are taken or dropped.
func drain(t *testing.T, s *Spool, total int) (numbers []int) {
	t.Helper()
	s.Online()
	eventually(t, "the end of the backlog", func() bool {
		numbers = append(numbers, acknowledge(t, s, takeBoth(s))...)
		return len(numbers)+int(s.Stats().Dropped) >= total
	})
	if stats := s.Stats(); stats.Waiting != 0 || s.Full() {
		t.Errorf("after the backlog: %+v, full %t", stats, s.Full())
	}
	return numbers
}

func expect(t *testing.T, got, want []int) {
	t.Helper()
	if !slices.Equal(got, want) {
		t.Errorf("got %d messages, %.200s; want %d, %.200s", len(got), fmt.Sprint(got), len(want), fmt.Sprint(want))
	}
}

func open(t *testing.T, dir string, size int64) *Spool {
	s := Open(dir, size)
	t.Cleanup(func() { s.Close() })
	return s
}

// left returns the directory of a run that was offline throughout.
func left(t *testing.T, messages int) string {
	dir := t.TempDir()
	s := Open(dir, roomy)
	s.Offline()
	add(t, s, span(0, messages))
	must(t, s.Close())
	return dir
}

func segments(dir string) []string {
	paths, _ := filepath.Glob(filepath.Join(dir, "*.spool"))
	return paths
}

func TestLiveComesFirstAndTheBacklogInOrder(t *testing.T) {
	t.Parallel()
	dir := left(t, 6000)
	s := open(t, dir, roomy)
	add(t, s, []int{9999})
	expect(t, drain(t, s, 6001), append([]int{9999}, span(0, 6000)...))
	eventually(t, "an empty directory", func() bool { return len(segments(dir)) == 0 })
}

func TestWhatIsOldOrPutBackFollowsTheLiveMessages(t *testing.T) {
	t.Parallel()
	s := open(t, "", roomy)
	add(t, s, []int{1})
	s.held[0].added = time.Now().Add(-2 * liveFor)
	s.AddBacklog(Message{"2", bytes.Repeat([]byte{2}, 1000)})
	add(t, s, []int{3, 4})
	expect(t, acknowledge(t, s, s.TakeLive(1)), []int{3})
	expect(t, drain(t, s, 3), []int{4, 1, 2})
}

func TestOnlyWhatIsAcknowledgedLeaves(t *testing.T) {
	t.Parallel()
	dir := left(t, 10)
	s := Open(dir, roomy)
	var taken []*Batch
	eventually(t, "the backlog", func() bool { taken = takeBoth(s); return taken != nil })
	acknowledge(t, s, taken[:4])
	must(t, s.Close())
	expect(t, drain(t, open(t, dir, roomy), 6), span(4, 10))
}

func TestWaitingMessagesReachTheDiskUnasked(t *testing.T) {
	t.Parallel()
	dir, afterCrash := t.TempDir(), t.TempDir()
	s := open(t, dir, roomy)
	s.Add(Message{"7", bytes.Repeat([]byte{7}, 1000)})
	takeBoth(s) // and the receiver never answers
	var text []byte
	eventually(t, "the write", func() bool {
		text, _ = os.ReadFile(filepath.Join(dir, "0000000000000001.spool"))
		return len(text) > 1000
	})
	must(t, os.WriteFile(filepath.Join(afterCrash, "0000000000000001.spool"), text, 0o600))
	expect(t, drain(t, open(t, afterCrash, roomy), 1), []int{7})
}

func TestFullSpoolDropsTheOldestAndCountsThem(t *testing.T) {
	t.Parallel()
	const size, total = 1 << 20, 6000
	for _, dir := range []string{"", t.TempDir()} {
		s := open(t, dir, size)
		s.Offline()
		add(t, s, span(0, total))
		eventually(t, "the writes", func() bool {
			s.mu.Lock()
			defer s.mu.Unlock()
			return dir == "" || len(s.held) == 0
		})
		used, dropped := int64(0), int(s.Stats().Dropped)
		for _, path := range segments(dir) {
			info, err := os.Stat(path)
			must(t, err)
			used += info.Size()
		}
		if !s.Full() || used > size || dropped == 0 || dropped > total-800 {
			t.Errorf("full %t, with %d bytes and %d dropped", s.Full(), used, dropped)
		}
		expect(t, drain(t, s, total), span(dropped, total))
	}
}

func TestDamageCostsOnlyItsBatch(t *testing.T) {
	t.Parallel()
	const frame, first = headerSize + 1004, int(firstFrame)
	for name, c := range map[string]struct {
		damage func([]byte) []byte
		want   []int
		total  int
	}{
		"torn data":   {func(b []byte) []byte { return b[:len(b)-1] }, []int{0, 1}, 3},
		"torn header": {func(b []byte) []byte { return b[:first+2*frame+5] }, []int{0, 1}, 2},
		"zeros after": {func(b []byte) []byte { return append(b, make([]byte, 4096)...) }, []int{0, 1, 2}, 3},
		"bad data":    {func(b []byte) []byte { b[first+frame+500]++; return b }, []int{0, 2}, 3},
		"bad length":  {func(b []byte) []byte { b[first+frame+2]++; return b }, []int{0, 2}, 2},
		"bad magic":   {func(b []byte) []byte { b[0]++; return b }, []int{0, 1, 2}, 3},
	} {
		t.Run(name, func(t *testing.T) {
			dir := left(t, 3)
			text, err := os.ReadFile(segments(dir)[0])
			must(t, err)
			must(t, os.WriteFile(segments(dir)[0], c.damage(text), 0o600))
			expect(t, drain(t, open(t, dir, roomy), c.total), c.want)
		})
	}
}

func TestAPowerCutAtAnyByte(t *testing.T) {
	t.Parallel()
	whole := append([]byte(magic), version)
	var ends []int
	for _, topic := range []string{"a", "b"} {
		whole = appendFrame(whole, newBatch([]Message{{topic, []byte("payload")}}).data, 1)
		ends = append(ends, len(whole))
	}
	for cut := range len(whole) + 1 {
		for _, zeros := range []int{0, 512} { // flash may leave blocks of zeros
			dir := t.TempDir()
			must(t, os.WriteFile(filepath.Join(dir, "0000000000000001.spool"), slices.Concat(whole[:cut], make([]byte, zeros)), 0o600))
			s := &Spool{ready: make(chan struct{}, 1)}
			s.disk = newDisk(s, dir, roomy) // which works only when the test says
			s.AddBacklog(Message{"c", []byte("payload")})
			got := ""
			for range 3 {
				must(t, s.disk.round(0))
				for _, b := range s.TakeBacklog(portion) {
					for m := range b.Messages() {
						got += m.Topic
					}
					s.Acknowledge(b)
				}
			}
			survivors, _ := slices.BinarySearch(ends, cut+1)
			if want := "ab"[:survivors] + "c"; got != want || s.Stats().Waiting != 0 || len(segments(dir)) != 0 {
				t.Fatalf("cut at %d before %d zeros: got %q, want %q; %+v, %v", cut, zeros, got, want, s.Stats(), segments(dir))
			}
		}
	}
}

func TestNewerVersionIsRefusedAndLeftAlone(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	path, text := filepath.Join(dir, "0000000000000001.spool"), "stoker spool\n\x02whatever comes"
	must(t, os.WriteFile(path, []byte(text), 0o600))
	s := Open(dir, roomy)
	add(t, s, span(0, 3))
	expect(t, drain(t, s, 3), span(0, 3))
	if err := s.Close(); err == nil || !strings.Contains(err.Error(), "has version 2") {
		t.Errorf("error %v", err)
	}
	if after, _ := os.ReadFile(path); string(after) != text {
		t.Errorf("the file became %q", after)
	}
}

// The fixture was written byte by byte from the format's description. Its second batch is acknowledged.
func TestVersion1Opens(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	must(t, os.CopyFS(dir, os.DirFS("testdata/v1")))
	expect(t, drain(t, open(t, dir, roomy), 3), []int{1, 2, 4})
}

func TestEveryMessageIsTakenOnceThroughOutages(t *testing.T) {
	t.Parallel()
	s, random := open(t, t.TempDir(), roomy), rand.New(rand.NewPCG(1, 2))
	var got []int
	added := 0
	for range 200 {
		n := random.IntN(200)
		add(t, s, span(added, added+n))
		added += n
		switch random.IntN(8) {
		case 0:
			taken := takeBoth(s)
			got = append(got, acknowledge(t, s, taken[:len(taken)/2])...)
			s.Offline()
		case 1, 2:
			s.Online()
		case 3, 4:
			got = append(got, acknowledge(t, s, takeBoth(s))...)
		}
	}
	got = append(got, drain(t, s, added-len(got))...)
	slices.Sort(got)
	expect(t, got, span(0, added))
}
