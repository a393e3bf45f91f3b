package clustertest

import (
	"crypto/rand"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// docker is an image of the program and a private network, both removed after the test.
type docker struct {
	*testing.T
	name string
}

func newDocker(t *testing.T) docker {
	if exec.Command("docker", "info").Run() != nil {
		lacking(t, "Docker")
	}
	d := docker{t, "turingsweep-test-" + strings.ToLower(rand.Text()[:8])}
	run(t, "docker", "build", "--quiet", "--file", "../Dockerfile", "--tag", d.name, buildDir)
	t.Cleanup(func() { run(t, "docker", "rmi", d.name) })
	run(t, "docker", "network", "create", "--internal", d.name)
	t.Cleanup(func() { run(t, "docker", "network", "rm", d.name) })
	return d
}

// start returns the ID of a new container.
func (d docker) start(options []string, args ...string) string {
	d.Helper()
	id := run(d.T, "docker", slices.Concat([]string{"run", "--detach", "--pull=never", "--network", d.name}, options, []string{d.name}, args)...)
	d.Cleanup(func() {
		if d.Failed() {
			d.Log(d.logs(id))
		}
		run(d.T, "docker", "rm", "--force", id)
	})
	return id
}

func (d docker) logs(id string) string {
	out, _ := exec.Command("docker", "logs", id).CombinedOutput()
	return string(out)
}

func (d docker) exits(id, status string) {
	d.Helper()
	if got := run(d.T, "docker", "wait", id); got != status {
		d.Fatalf("a container ended with status %s, want %s", got, status)
	}
}

// asCaller runs a container as the test's own user, so that the test can read and remove its files.
func asCaller(options ...string) []string {
	return append(options, "--user", fmt.Sprintf("%d:%d", os.Getuid(), os.Getgid()))
}

func TestContainersDieAndTheTablesAreTheSame(t *testing.T) {
	d, out := newDocker(t), t.TempDir()
	sweep, clean := writeSweep(t, 100, "30000")
	mounts := asCaller("--volume", filepath.Dir(sweep)+":/in:ro", "--volume", out+":/out")
	var workers []string
	for range 3 {
		// Slowed down, so that the sweep outlasts the faults however slow Docker is.
		workers = append(workers, d.start(append([]string{"--cpus", "0.15"}, mounts...), "worker", "--join", "/out/join.json", "--threads", "1"))
	}
	// Each coordinator has another name, so the workers have to read the join file again.
	serve := func(name string) string {
		return d.start(append([]string{"--network-alias", name}, mounts...),
			"coordinator", "/in/scan.yaml", "-o", "/out", "--advertise", name, "--lease", "2s", "--checkpoint", "100ms")
	}
	progress := func() {
		before := countShards(out)
		await(t, "more shards", func() bool { return countShards(out) >= before+2 })
	}
	coordinator := serve("first")
	progress()
	run(t, "docker", "pause", workers[1])
	progress()
	run(t, "docker", "kill", coordinator)
	coordinator = serve("second")
	progress()
	run(t, "docker", "network", "disconnect", d.name, workers[2])
	progress()
	run(t, "docker", "kill", workers[0])
	run(t, "docker", "unpause", workers[1])
	progress()
	run(t, "docker", "kill", coordinator)
	if countShards(out) == 100 {
		t.Fatal("the sweep ended before the last fault")
	}
	run(t, "docker", "network", "connect", d.name, workers[2])
	run(t, "docker", "update", "--cpus", "1", workers[1], workers[2])
	d.exits(serve("third"), "0")
	d.exits(workers[1], "0")
	d.exits(workers[2], "0")
	sameTables(t, out, clean)
}

func TestAFullDiskIsAClearErrorAndResumable(t *testing.T) {
	d, out := newDocker(t), t.TempDir()
	sweep, clean := writeSweep(t, 30, "10")
	in := filepath.Dir(sweep) + ":/in:ro"
	// A volume in memory lasts while some container has it.
	volume := run(t, "docker", "volume", "create", "--opt", "type=tmpfs", "--opt", "device=tmpfs", "--opt", "o=size=200k,mode=1777")
	t.Cleanup(func() { run(t, "docker", "volume", "rm", volume) })
	holder := d.start([]string{"--volume", volume + ":/out"}, "worker", "--join", "/none")
	full := d.start([]string{"--volume", in, "--volume", volume + ":/out"}, "run", "/in/scan.yaml", "-o", "/out")
	if d.exits(full, "1"); !strings.Contains(d.logs(full), "no space left on device. What is stored is safe") {
		t.Error("the error does not name the cause")
	}
	run(t, "docker", "cp", holder+":/out/.", out)
	if stored := countShards(out); stored == 0 || stored == 30 {
		t.Errorf("%d shards were stored", stored)
	}
	run(t, program, "run", sweep, "-o", out)
	sameTables(t, out, clean)
}

func TestThreadsFollowTheContainersCPUs(t *testing.T) {
	d := newDocker(t)
	id := d.start([]string{"--cpuset-cpus", "0"}, "check", "fig4a")
	if d.exits(id, "0"); !strings.Contains(d.logs(id), "threads: 1)") {
		t.Error("one CPU did not give one thread")
	}
}

// On cgroup v2 the kernel kills a whole container that is full. So it must never have to kill anything, which shows on either version.
func TestAShardTooLargeForItsContainerEndsAsFailedRows(t *testing.T) {
	t.Run("at the root", func(t *testing.T) { outgrowAContainer(t) })
	// This one sees the cgroups as a Slurm job does: its own lies some levels down, and the root has no limit.
	t.Run("nested", func(t *testing.T) {
		outgrowAContainer(t, "--cgroupns", "host", "--volume", "/sys/fs/cgroup:/sys/fs/cgroup:ro")
	})
}

func outgrowAContainer(t *testing.T, options ...string) {
	d, out := newDocker(t), t.TempDir()
	mounts := asCaller("--volume", out+":/out")
	coordinator := d.start(append([]string{"--network-alias", "head"}, mounts...), "coordinator", "fig2a", "-o", "/out", "--advertise", "head",
		"--set", "sweep={network.nodes: [20, 600000]}", "--set", "integrate={transient: 1, average: 1}", "--set", "output={report: false, nodes: false}")
	worker := d.start(slices.Concat([]string{"--memory", "128m", "--memory-swap", "128m"}, options, mounts), "worker", "--join", "/out/join.json", "--threads", "1")
	d.exits(coordinator, "0")
	d.exits(worker, "0")
	if killed := run(t, "docker", "inspect", "--format", "{{.State.OOMKilled}}", worker); killed != "false" || strings.Contains(d.logs(worker), "signal: killed") {
		t.Error("the kernel had to kill")
	}
	if rows := run(t, "cat", filepath.Join(out, "bifurcation.csv")); !strings.Contains(rows, "kept crashing workers: out of memory") {
		t.Error(rows)
	}
}
