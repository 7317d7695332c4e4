package main

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

const everyCheck, paperRecord = "../../testdata/bus/every-check.txt", "../../omnet/testdata/paper.vec"

// A busRun is what simulate and omnet --read print.
type busRun struct {
	Collisions, Lost, Dropped int
	Loops                     []struct {
		Phase, Hold float64
		Samples     []float64 `json:"sample_times"`
	}
}

func TestScheduleReportsPhasesAndLoads(t *testing.T) {
	type usage struct{ Share float64 }
	type report struct {
		Verdict, Reason string
		Phases          []float64
		Load            struct{ Scheduler, Triggers, Periodic *usage }
	}
	plain := answer[report](t, "schedule", everyCheck, everyCheck, "--hold", "0.00025")
	if plain.Verdict != "unschedulable" || !strings.Contains(plain.Reason, "--stagger") || plain.Load.Scheduler != nil || plain.Load.Triggers.Share != 0.05 || !slices.Equal(plain.Phases, []float64{0, 0}) {
		t.Errorf("%+v", plain)
	}
	for _, flags := range [][]string{{"--hold", "0.00025", "--stagger"}, {"--bitrate", "5e5", "--frame", "125", "--phases", "0,0.00025"}, {"--holds", "0.00025 0.00025", "--stagger"}} {
		r := answer[report](t, append([]string{"schedule", everyCheck, everyCheck}, flags...)...)
		if r.Verdict != "schedulable" || r.Load.Scheduler.Share != 0.05 || r.Load.Periodic.Share != 0.05 || !slices.Equal(r.Phases, []float64{0, 0.00025}) {
			t.Errorf("%v: %+v", flags, r)
		}
	}
}

func TestSimulateHasConsequences(t *testing.T) {
	saved := filepath.Join(t.TempDir(), "s.json")
	invoke(t, "", "schedule", everyCheck, everyCheck, "--hold", "0.001", "--stagger", "-o", saved)
	for flags, want := range map[string]struct {
		second             float64 // the first sample of the second loop
		collisions, failed int
	}{
		"--no-scheduler":                      {0.01, 3, 0},
		"--no-scheduler --on-collision queue": {0.011, 3, 0},
		"--no-scheduler --on-collision drop":  {0, 3, 3},
		"--no-scheduler --stagger":            {0.011, 0, 0},
		"--stagger --on-collision drop":       {0.011, 0, 0},
		"--period 0.01 --stagger":             {0.015, 0, 0},
		"--scheduler " + saved:                {0.011, 0, 0},
		"--stagger --loss 0.999 --seed 3":     {0, 0, 6},
	} {
		r := answer[busRun](t, append([]string{"simulate", everyCheck, everyCheck, "--x0", "1; 1", "--until", "0.035", "--hold", "0.001"}, strings.Fields(flags)...)...)
		if second := append(r.Loops[1].Samples, 0)[0]; second != want.second || r.Collisions != want.collisions || r.Lost+r.Dropped != want.failed {
			t.Errorf("%s: %+v", flags, r)
		}
	}
}

func TestOMNeTWritesAProjectAndReadsARun(t *testing.T) {
	folder := t.TempDir()
	project := answer[struct {
		Files     []string
		Scheduled bool
	}](t, "omnet", everyCheck, everyCheck, "--x0", "1; 2", "--until", "3", "--bitrate", "250000", "--frame", "100 135", "--stagger", "--loss", "0.5", "-o", folder)
	ini, _ := os.ReadFile(filepath.Join(folder, "omnetpp.ini"))
	for _, line := range []string{"**.bitrate = 250000bps", "*.every_check_2.frame = 135b", `*.every_check_2.x0 = "2"`, "**.loss = 0.5", "sim-time-limit = 3s"} {
		if !strings.Contains(string(ini), line+"\n") || !project.Scheduled || !slices.Contains(project.Files, "scheduler.c") {
			t.Errorf("%+v lacks %q:\n%s", project, line, ini)
		}
	}
	if r := answer[busRun](t, "omnet", "--read", paperRecord, "--csv", filepath.Join(folder, "run.csv")); r.Collisions != 1 || r.Loops[0].Hold != 0.01 {
		t.Errorf("%+v", r)
	}
	if page := answer[struct{ Figures int }](t, "report", paperRecord, "-o", filepath.Join(folder, "run.html")); page.Figures != 3 {
		t.Errorf("%+v", page)
	}
}

func TestBadBusFlags(t *testing.T) {
	out := filepath.Join(t.TempDir(), "out")
	for line, want := range map[string]string{
		"schedule F F --bitrate 1e6":                                   "give both",
		"schedule F F --hold 1 --holds 1,1":                            "give one of them",
		"schedule F F --stagger --phases 0,0":                          "give one of them",
		"schedule F F --holds 1":                                       "2 loops, but 1 holding time",
		"schedule F F --phases 0,zero":                                 "--phases",
		"schedule F F --phases 0,0.01":                                 "less than its checking period",
		"simulate F --x0 1 --until 1 --loss 1":                         "probability",
		"simulate F --x0 1 --until 1 --on-collision retry":             "ignore, queue or drop",
		"simulate F F --x0 1;1 --until 1 --scheduler s.json --stagger": "no effect with --scheduler",
		"omnet F --x0 1 --until 1":                                     "output_file",
		"omnet F --x0 1 --until 1 -o O/deeper":                         "folder that exists",
		"omnet F --x0 1 --until 1 -o F":                                "cannot make the folder",
		"omnet F --x0 1 --until 1 -o O --csv O":                        "no effect without --read",
		"omnet --read F":                                               "not a vector file",
		"omnet --read V --until 1":                                     "no effect with --read",
		"omnet --read V --csv V":                                       "would replace",
		"report V F -o O":                                              "not a vector file",
		"report V -o O --stagger":                                      "no effect on a recorded run",
	} {
		args := strings.Fields(line)
		for i := range args {
			args[i] = strings.NewReplacer("F", everyCheck, "V", paperRecord, "O", out).Replace(args[i])
		}
		if got := invoke(t, "", args...); got.status != 2 || !strings.Contains(got.errs, want) {
			t.Errorf("%s: status %d, %q", line, got.status, got.errs)
		}
	}
}
