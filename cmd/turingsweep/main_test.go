package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/turingsweep/turingsweep/engine"
	"github.com/turingsweep/turingsweep/internal/sweeptest"
)

// TestMain puts this test binary on the path as turingsweep.
func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"turingsweep": main}) }

func TestScripts(t *testing.T) { testscript.Run(t, testscript.Params{Dir: "testdata"}) }

// process is a turingsweep that the test started.
type process struct {
	*exec.Cmd
	output output
}

// output can be read while the process writes.
type output struct {
	mu   sync.Mutex
	text strings.Builder
}

func (o *output) Write(p []byte) (int, error) {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.text.Write(p)
}

func (o *output) String() string {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.text.String()
}

func start(t *testing.T, args ...string) *process {
	t.Helper()
	p := &process{Cmd: exec.CommandContext(t.Context(), "turingsweep", args...)}
	p.Stdout, p.Stderr = &p.output, &p.output
	sweeptest.Must(t, p.Start())
	return p
}

func (p *process) exits(t *testing.T, status int) {
	t.Helper()
	if err := p.Wait(); p.ProcessState.ExitCode() != status {
		t.Fatalf("%v: %v, want status %d\n%s", p.Args, err, status, p.output.String())
	}
}

func TestExitStatuses(t *testing.T) {
	blocked := filepath.Join(sweeptest.Write(t, "file", ""), "out")
	for _, args := range [][]string{
		{"rum"}, {"run", "fig4b"}, {"run", "-o", "x"}, {"check", "fig4b", "--thread", "2"}, {"check", "nothing"},
		{"check", "fig4b", "--threads", "0"}, {"check", "fig4b", "--kernel", "sse"}, {"check", "fig4b", "--set", "integrate.dt=9"},
		{"init", "fig99"}, {"run", "fig4b", "-o", blocked}, {"worker", "--join", "main.go"},
		{"run", "fig4b", "-o", "x", "--part", "2/2"}, {"merge", "testdata"}, {"status", "testdata"}, {"deploy"}, {"deploy", "pbs", "fig4b"},
		{"deploy", "slurm", "fig4b", "--account", "a\nrm x"}, {"deploy", "kubernetes", "fig4b", "--memory", "1Gi}"},
		{"deploy", "slurm", "fig4b", "--memory", "4G", "--memory-per-cpu", "1G"}, {"deploy", "kubernetes", "fig4b", "--reuse", "out"},
		{"deploy", "kubernetes", "fig4b", "-o", "../x"},
	} {
		start(t, args...).exits(t, exitBadInput)
	}
	start(t, "worker", "--join", filepath.Join(t.TempDir(), "join.json"), "--patience", "10ms").exits(t, exitFailure)
}

// sweep has runs that settle at different times, in six shards.
var sweep = []string{
	"fig4b", "--set", "network={kind: barabasi-albert, nodes: 6, mean_degree: 5}", "--set", "integrate.max_time=8000",
	"--set", "sweep.sigma_u={from: 0.4, to: 0.9, points: 12}", "--set", "ensemble={networks: 2, starts: 2}",
}

func sweepArgs(command, dir string, more ...string) []string {
	return slices.Concat([]string{command}, sweep, []string{"-o", dir}, more)
}

func awaitShard(t *testing.T, dir string) {
	for t.Context().Err() == nil {
		if stored, _ := filepath.Glob(filepath.Join(dir, "shards", "*.shard")); len(stored) > 0 {
			return
		}
		time.Sleep(time.Millisecond)
	}
}

func TestTablesAreTheSameBytesHoweverTheyAreMade(t *testing.T) {
	for name, sweep := range map[string][]string{"a plain sweep": sweep, "a landscape": {"testdata/everything.yaml"}, "stiff": {"testdata/stiff.yaml"},
		"branches": {"fig4d-branches", "--set", "network={kind: random, nodes: 12, mean_degree: 5}", "--set", "ensemble.networks=2", "--set", "sweep.sigma_v.step=0.0005", "--set", "continuation.max_points=100"}} {
		t.Run(name, func(t *testing.T) { sameBytesEveryWay(t, sweep) })
	}
}

func sameBytesEveryWay(t *testing.T, sweep []string) {
	sweepArgs := func(command, dir string, more ...string) []string {
		return slices.Concat([]string{command}, sweep, []string{"-o", dir, "--set", "output.report=false"}, more)
	}
	want := t.TempDir()
	start(t, sweepArgs("run", want, "--threads", "1")...).exits(t, 0)
	ways := map[string]func(t *testing.T, dir string){
		"three threads": func(t *testing.T, dir string) { start(t, sweepArgs("run", dir, "--threads", "3")...).exits(t, 0) },
		"from the manifest": func(t *testing.T, dir string) {
			start(t, "run", filepath.Join(want, "manifest.json"), "-o", dir).exits(t, 0)
		},
		"two worker processes": func(t *testing.T, dir string) {
			join := []string{"worker", "--join", filepath.Join(dir, "join.json"), "--threads", "1"}
			for _, p := range []*process{start(t, join...), start(t, sweepArgs("coordinator", dir, "--listen", "127.0.0.1:0")...), start(t, join...)} {
				p.exits(t, 0)
			}
		},
	}
	for name, signal := range map[string]os.Signal{"killed": os.Kill, "interrupted": os.Interrupt} {
		ways[name] = func(t *testing.T, dir string) {
			p := start(t, sweepArgs("run", dir, "--threads", "1", "--kernel", "portable")...)
			awaitShard(t, dir)
			sweeptest.Must(t, p.Process.Signal(signal))
			if p.Wait() == nil {
				t.Error("the sweep ended before the signal")
			}
			start(t, sweepArgs("run", dir)...).exits(t, 0)
		}
	}
	for _, kernel := range []string{"avx512", "avx2", "neon", "portable"} {
		if _, err := engine.ChooseKernel(kernel); err == nil {
			ways[kernel] = func(t *testing.T, dir string) { start(t, sweepArgs("run", dir, "--kernel", kernel)...).exits(t, 0) }
		}
	}
	for name, run := range ways {
		t.Run(name, func(t *testing.T) {
			dir := t.TempDir()
			run(t, dir)
			sweeptest.SameTables(t, dir, want)
		})
	}
}
