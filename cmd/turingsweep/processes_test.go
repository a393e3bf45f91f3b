//go:build unix

package main

import (
	"encoding/json"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/turingsweep/turingsweep/internal/link"
	"github.com/turingsweep/turingsweep/internal/sweeptest"
)

// await returns the last submatch of a pattern, once that is in a process's output.
func (p *process) await(pattern string) string {
	for re := regexp.MustCompile(pattern); ; time.Sleep(2 * time.Millisecond) {
		if match := re.FindStringSubmatch(p.output.String()); match != nil {
			return match[len(match)-1]
		}
	}
}

func TestAWorkerOutlivesItsCrashAndFollowsItsCoordinator(t *testing.T) {
	dir, want := t.TempDir(), t.TempDir()
	start(t, sweepArgs("run", want, "--set", "output.report=false")...).exits(t, 0)
	serve := sweepArgs("coordinator", dir, "--set", "output.report=false", "--listen", "127.0.0.1:0", "--log-format", "json", "--metrics", "127.0.0.1:0")
	first := start(t, serve...)
	first.await("waiting for workers")
	start(t, serve...).exits(t, exitBadInput)

	response, err := http.Get("http://" + first.await(`serving metrics.*"address":"([^"]+)"`) + "/metrics")
	sweeptest.Must(t, err)
	defer response.Body.Close()
	status := start(t, "status", dir)
	status.exits(t, 0)
	if page, _ := io.ReadAll(response.Body); !strings.Contains(string(page), "\nturingsweep_runs 48\n") || !strings.Contains(status.output.String(), "running") {
		t.Errorf("got %s\nand %s", page, status.output.String())
	}
	file, err := link.Read(filepath.Join(dir, link.FileName))
	sweeptest.Must(t, err)

	w := start(t, "worker", "--join", filepath.Join(dir, link.FileName), "--kernel", "portable", "--threads", "1", "--log-level", "debug")
	child, _ := strconv.Atoi(w.await(`pid=(\d+)`))
	awaitShard(t, dir)
	sweeptest.Must(t, syscall.Kill(child, syscall.SIGKILL))
	first.await("a worker crashed")
	sweeptest.Must(t, first.Process.Kill())
	_ = first.Wait()
	second := start(t, serve...) // on another port
	second.exits(t, 0)
	w.exits(t, 0)
	sweeptest.SameTables(t, dir, want)

	manifest, err := os.ReadFile(filepath.Join(dir, "manifest.json"))
	sweeptest.Must(t, err)
	if strings.Contains(first.output.String()+second.output.String()+w.output.String()+string(manifest), file.Token) {
		t.Error("the token was written out")
	}
	for line := range strings.Lines(first.output.String()) {
		if !json.Valid([]byte(line)) {
			t.Errorf("not JSON: %s", line)
		}
	}
	start(t, "worker", "--join", filepath.Join(dir, link.FileName)).exits(t, 0) // late, with nothing left to do
}

func TestATerminatedWorkerSavesItsRun(t *testing.T) {
	dir := t.TempDir()
	c := start(t, "coordinator", "fig2a", "--set", "integrate={transient: 1e9, average: 1}", "-o", dir, "--listen", "127.0.0.1:0")
	w := start(t, "worker", "--join", filepath.Join(dir, link.FileName))
	w.await("joined")
	for saved := false; !saved; {
		time.Sleep(200 * time.Millisecond)
		sweeptest.Must(t, w.Process.Signal(syscall.SIGTERM))
		w.exits(t, exitFailure)
		status := start(t, "status", "--json", dir)
		status.exits(t, 0)
		if !strings.Contains(status.output.String(), `"workers": 0`) {
			t.Fatalf("the worker did not leave: %s", status.output.String())
		}
		if saved = strings.Contains(status.output.String(), `"checkpoints": 1`); !saved { // it had not got its shard yet
			w = start(t, "worker", "--join", filepath.Join(dir, link.FileName))
			w.await("joined")
		}
	}
	sweeptest.Must(t, c.Process.Signal(syscall.SIGTERM))
	c.exits(t, exitFailure)
}

func TestStatusFollowsAChainWithinItsFirstRunAndASecondTermLosesNothing(t *testing.T) {
	dir := t.TempDir()
	p := start(t, "run", "fig4b", "--set", "protocol=hysteresis", "--set", "sweep.sigma_u.points=2", "--set", "integrate={transient: 5e6, average: 1}", "-o", dir)
	status := func() string {
		s := start(t, "status", "--json", dir)
		_ = s.Wait() // it fails until the folder is there
		return s.output.String()
	}
	for begun := regexp.MustCompile(`(?s)"running".*"seconds_left".*"percent": [1-9]`); !begun.MatchString(status()); {
		if time.Sleep(100 * time.Millisecond); strings.Contains(p.output.String(), "files") {
			t.Fatal("status never showed progress")
		}
	}
	for range 20 {
		_ = p.Process.Signal(syscall.SIGTERM)
		time.Sleep(time.Millisecond)
	}
	p.exits(t, exitFailure)
	if got := status(); !strings.Contains(got, `"checkpoints": 1`) || !strings.Contains(got, "unfinished") {
		t.Error(got)
	}
}

func TestACPUWithoutFMAGivesTheSameBytes(t *testing.T) {
	model := sweeptest.Write(t, "scan.yaml", `
model:
  species: [u, v]
  parameters: {a: 1, b: 1.8, d: 10}
  equations: {u: a - (b + 1)*u + u^2.1*v*cosh(u/9), v: b*u - u^2.1*v*exp(tanh(u) - 0.7)}
  diffusion: {u: 0.3, v: d}
network: {kind: random, nodes: 10, mean_degree: 4}
sweep: {d: {from: 0.7, to: 30, points: 7, scale: log}}
ensemble: {networks: 4}
start: {kind: log-uniform, from: 0.5, to: 2}
integrate: {transient: 20, average: 20}
output: {report: false}`)
	// Its continuous thresholds come from grids that are even in the logarithm.
	linear := sweeptest.Write(t, "linear.yaml", `
model: hata-a
protocol: linear
network: {kind: barabasi-albert, nodes: 20, mean_degree: 8}
sweep: {sigma_u: [0.1, 3], eps: {from: 0.3, to: 0.6, points: 60}}
output: {report: false}`)
	for _, sweep := range []string{model, linear} {
		with, without := t.TempDir(), t.TempDir()
		t.Setenv("GODEBUG", "")
		start(t, "run", sweep, "-o", with).exits(t, 0)
		t.Setenv("GODEBUG", "cpu.fma=off")
		start(t, "run", sweep, "-o", without).exits(t, 0)
		sweeptest.SameTables(t, without, with)
	}
}

func TestWorkersStayForAllRoundsOfARefinementThatIsKilled(t *testing.T) {
	dir, want := t.TempDir(), t.TempDir()
	sweep := []string{"stability-map", "--set", "sweep.sigma_u.points=5", "--set", "sweep.eps.points=5", "--set", "refine.levels=5", "--set", "output.report=false"}
	start(t, append([]string{"run", "-o", want}, sweep...)...).exits(t, 0)
	serve := append([]string{"coordinator", "-o", dir, "--listen", "127.0.0.1:0"}, sweep...)
	first, join := start(t, serve...), []string{"worker", "--join", filepath.Join(dir, link.FileName), "--threads", "1"}
	workers := []*process{start(t, join...), start(t, join...)}
	for laterRound := filepath.Join(dir, "shards", "00000008.shard"); ; time.Sleep(time.Millisecond) {
		if _, err := os.Stat(laterRound); err == nil {
			break
		}
	}
	sweeptest.Must(t, first.Process.Kill())
	_ = first.Wait()
	start(t, serve...).exits(t, 0)
	for _, w := range workers {
		w.exits(t, 0)
	}
	sweeptest.SameTables(t, dir, want)
}
