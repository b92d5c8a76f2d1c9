package emissions_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

func TestClockGoingBackCountsNoHalfHourTwice(t *testing.T) {
	r := newRig(t, "grate", "", midnight)
	r.hold(co, 25, 5*time.Hour)
	r.jump(-3 * time.Hour)
	r.hold(co, 25, 10*time.Minute)
	r.hold(co, 95, 2*time.Hour+50*time.Minute) // 02:10 to 05:00 again
	r.near("the guidance meanwhile", r.co().HalfHour.Last.Value, 90)
	r.hold(co, 25, 19*time.Hour+step)
	p := r.published()["daily "+midnight]
	r.near("the day", p.Value, 20)
	if p.Day["half_hours_valid"] != 48 {
		t.Errorf("%+v", p)
	}
}

func TestBootWithAClockThatIsBehind(t *testing.T) {
	for wrong, until := range map[time.Duration]time.Duration{7 * time.Hour: 5 * time.Minute, 57 * 8766 * time.Hour: 3 * time.Hour} {
		r := newRig(t, "grate", "", midnight)
		r.run(70 * time.Minute)
		r.restart()
		r.jump(time.Minute - wrong)
		r.run(until)
		r.jump(wrong)
		r.run(24*time.Hour - 70*time.Minute - until)
		if got := r.published(); len(got) != 144+48+1 || got["daily "+midnight].Day["half_hours_valid"] != 48 {
			t.Errorf("%v behind: %d means, %+v", wrong, len(got), got["daily "+midnight])
		}
	}
}

func TestBootWithAClockThatIsAhead(t *testing.T) {
	const wrong = 3 * 8766 * time.Hour
	r := newRig(t, "grate", "channels.co.allowance = true", midnight)
	r.hold(co, 200, time.Hour)
	r.restart()
	r.jump(wrong)
	r.hold(co, 25, 5*time.Minute)
	r.jump(-wrong)
	r.run(2 * time.Hour)
	if s := r.Snapshot(); s.OverYear.Seconds != 3600 || s.Time.Year() != 2027 || r.co().DaysLost != 0 {
		t.Errorf("%+v", s)
	}
	r.near("a later half-hour", r.published()["half_hour 2027-06-01T01:30:00+02:00"].Value, 20)
}

func TestReadingsWeighByCycles(t *testing.T) {
	r := newRig(t, "grate", "", midnight)
	r.set(temp, 800)
	r.hold(co, 10, 15*time.Minute)
	r.jump(10 * time.Minute)
	r.hold(co, 90, 5*time.Minute+step)
	r.near("the half-hour", r.co().HalfHour.Last.Measured, 30) // (15×10 + 5×90)/20
	r.near("time under 850", new(r.Snapshot().UnderTemp.Today), 1210)
}

func TestDayWithoutAMidnight(t *testing.T) {
	s, err := readSettings("grate", "time_zone = 'America/Santiago'")
	if err != nil {
		t.Fatal(err)
	}
	r := newRig(t, "grate", "", "2023-09-03T12:00:00-03:00")
	r.settings = s
	r.restart()
	r.run(step)
	if d := r.co().Day.Running; d.Start.Format(time.RFC3339) != "2023-09-03T01:00:00-03:00" || d.End.Sub(d.Start) != 23*time.Hour {
		t.Errorf("%+v", d)
	}
}

func TestPlantTimeGoesOnOverARestart(t *testing.T) {
	r := newRig(t, "grate", "", midnight)
	r.line.PlantTime = true
	for range 2 {
		r.restart()
		for range 270 { // 45 minutes, while the wall clock stands
			r.run(step)
			r.jump(-step)
		}
	}
	r.near("the half-hour of the restart", r.published()["half_hour 2027-06-01T00:30:00+02:00"].Value, 20)
}

func (r *rig) startFrom(file []byte) {
	r.stop()
	if err := os.WriteFile(filepath.Join(r.line.StateDir, "emissions.json"), file, 0o600); err != nil {
		r.Fatal(err)
	}
	r.start()
}

// The file is of 40 minutes from midnight with CO at 205 and the furnace at 800 °C.
func TestVersion1IsRead(t *testing.T) {
	file, err := os.ReadFile("testdata/v1.json")
	if err != nil {
		t.Fatal(err)
	}
	r := newRig(t, "grate", "", "2027-06-01T00:40:00+02:00")
	r.startFrom(file)
	r.hold(co, 55, 20*time.Minute+step)
	r.near("the half-hour", r.co().HalfHour.Last.Value, 100) // (10×205 + 20×55)/30 - 5
	r.near("the day", r.co().Day.Running.Value, 150)         // (200 + 100)/2
	if s := r.Snapshot(); s.UnderTemp.Year != 2400 || s.OverYear.Seconds != 1800 {
		t.Errorf("%+v", s.Counters)
	}
}

// The file is of a power cut at 00:30, before the means of a half-hour with CO at 205 had been published.
func TestStoredBreachesAndUnpublishedMeansAreRead(t *testing.T) {
	file, err := os.ReadFile("testdata/breach.json")
	if err != nil {
		t.Fatal(err)
	}
	r := newRig(t, "grate", "", "2027-06-01T00:31:00+02:00")
	r.startFrom(file)
	r.run(step)
	if s := r.Snapshot(); s.BreachRunning.Seconds != 1800 || s.BreachYear.Seconds != 1800 || !r.Over() {
		t.Errorf("%+v", s)
	}
	p := r.published()["half_hour "+midnight]
	r.near("the half-hour", p.Value, 200)
	if !p.Breach || !p.NoAllowance {
		t.Errorf("%+v", p)
	}
}

func TestUnreadableFileIsSetAside(t *testing.T) {
	for _, c := range [][3]string{{"", "empty", "damaged"}, {`{"version":1,"con`, "cut short", "damaged"}, {`{"version":2}`, "newer stoker", "newer"}} {
		file, cause, mark := c[0], c[1], c[2]
		r := newRig(t, "grate", "", midnight)
		r.startFrom([]byte(file))
		r.run(time.Minute)
		r.near("CO", r.co().HalfHour.Running.Value, 20)
		r.stop()
		kept, err := os.ReadFile(filepath.Join(r.line.StateDir, "emissions.json."+mark+"-1"))
		if err != nil || string(kept) != file || !strings.Contains(r.log.String(), cause) {
			t.Errorf("%q: %v, log %s", file, err, &r.log)
		}
	}
}

func TestPowerCutBeforePublishingLosesNoMean(t *testing.T) {
	r := newRig(t, "grate", "", midnight)
	reached, release := make(chan struct{}, 1000), make(chan struct{})
	r.line.Publish = func(string, []byte) { reached <- struct{}{}; <-release }
	r.restart()
	r.run(10*time.Minute + step)
	<-reached
	atTheCut, _ := os.ReadFile(filepath.Join(r.line.StateDir, "emissions.json"))
	r.hold(co, 500, time.Hour) // Add goes on while the writer is stuck
	close(release)
	r.stop()
	r.line.Publish = r.hear
	r.startFrom(atTheCut)
	r.run(step)
	r.near("the mean that was waiting", r.published()["ten_minute "+midnight].Value, 20)
}

// The spool has a message on the disk only some seconds after it is published.
func TestPowerCutJustAfterPublishingLosesNoMean(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t, "grate", "", midnight)
		time.Sleep(59 * time.Second) // the save of each minute is about to come
		r.run(10*time.Minute + step)
		time.Sleep(2 * time.Second)
		r.run(10 * time.Minute) // and so is the next mean
		time.Sleep(time.Second)
		atTheCut, _ := os.ReadFile(filepath.Join(r.line.StateDir, "emissions.json"))
		r.stop()
		r.heard = nil
		r.startFrom(atTheCut)
		r.run(step)
		r.near("the mean that was on its way", r.published()["ten_minute "+midnight].Value, 20)
	})
}

func TestFailingDiskIsReportedAndMeansStillGoOut(t *testing.T) {
	r := newRig(t, "grate", "", midnight)
	r.line.StateDir = filepath.Join("testdata", "v1.json") // not a directory
	r.restart()
	r.run(11 * time.Minute)
	monitor := r.Monitor
	if got := r.published(); len(got) != 1 || !monitor.Failing() || strings.Count(r.log.String(), "cannot save") != 1 {
		t.Errorf("%v, log %s", got, &r.log)
	}
}
