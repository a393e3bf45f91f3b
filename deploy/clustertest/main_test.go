// Package clustertest runs the built program under a real Slurm and in Docker,
// and checks the Kubernetes manifests. It is a module of its own to keep its
// dependencies out of the program's. Without Slurm or Docker those tests skip, except in CI.
package clustertest

import (
	"bytes"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"
)

// buildDir holds the static program.
var buildDir, program string

func TestMain(m *testing.M) {
	var err error
	if buildDir, err = os.MkdirTemp("", "clustertest"); err != nil {
		log.Fatal(err)
	}
	program = filepath.Join(buildDir, "turingsweep")
	build := exec.Command("go", "build", "-o", program, "./cmd/turingsweep")
	build.Dir, build.Env = "../..", append(os.Environ(), "CGO_ENABLED=0")
	if out, err := build.CombinedOutput(); err != nil {
		log.Fatalf("%v\n%s", err, out)
	}
	defer os.RemoveAll(buildDir)
	m.Run()
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func lacking(t *testing.T, what string) {
	t.Helper()
	if os.Getenv("CI") != "" {
		t.Fatal("CI needs " + what)
	}
	t.Skip("needs " + what)
}

// run returns a command's output, and ends the test if it fails.
func run(t *testing.T, name string, args ...string) string {
	t.Helper()
	var complaints bytes.Buffer
	command := exec.Command(name, args...)
	command.Stderr = &complaints
	out, err := command.Output()
	if err != nil {
		t.Fatalf("%s %q: %v\n%s%s", name, args, err, out, complaints.String())
	}
	return string(bytes.TrimSpace(out))
}

func await(t *testing.T, what string, happened func() bool) {
	t.Helper()
	for deadline := time.Now().Add(3 * time.Minute); !happened(); time.Sleep(50 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("gave up waiting for " + what)
		}
	}
}

func countShards(dir string) int {
	matches, _ := filepath.Glob(filepath.Join(dir, "shards", "*.shard"))
	return len(matches)
}

// writeSweep makes a sweep of so many shards, with a model and a network in files
// of their own and names that need quoting. It returns its path and a clean run of it.
func writeSweep(t *testing.T, shards int, duration string) (sweep, clean string) {
	dir := filepath.Join(t.TempDir(), "it's a $(folder)")
	must(t, os.Mkdir(dir, 0o777))
	edges, err := os.ReadFile("../../testdata/ba50.edges")
	must(t, err)
	for name, text := range map[string]string{
		"chain.yaml": run(t, program, "init", "hata-a"), "patches.edges": string(edges),
		"scan.yaml": fmt.Sprintf("name: \"9 `lives`: {{x}}\\n#SBATCH\"\nmodel: chain.yaml\nnetwork: {file: patches.edges}\n"+
			"sweep: {sigma_u: {from: 0.5, to: 0.6, points: %d}}\nintegrate: {transient: %s, average: 100}\n", 8*shards, duration),
	} {
		must(t, os.WriteFile(filepath.Join(dir, name), []byte(text), 0o644))
	}
	sweep, clean = filepath.Join(dir, "scan.yaml"), filepath.Join(dir, "clean")
	run(t, program, "run", sweep, "-o", clean)
	return sweep, clean
}

func sameTables(t *testing.T, got, want string) {
	t.Helper()
	run(t, "sh", "-c", `cd "$2" && for f in *.csv *.parquet manifest.json; do cmp "$f" "$1/$f" || exit; done`, "sh", got, want)
}
