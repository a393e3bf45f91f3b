package clustertest

import (
	"crypto/rand"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

func freePort(t *testing.T) int {
	l, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	defer l.Close()
	return l.Addr().(*net.TCPAddr).Port
}

func daemon(t *testing.T, name string, args ...string) {
	c := exec.Command(name, args...)
	must(t, c.Start())
	t.Cleanup(func() { _, _ = c.Process.Signal(syscall.SIGTERM), c.Wait() })
}

// startSlurm runs a private cluster of one node on loopback.
func startSlurm(t *testing.T) {
	if _, err := exec.LookPath("slurmctld"); err != nil || os.Getuid() != 0 {
		lacking(t, "root, and the packages slurmctld, slurmd, slurm-client and munge")
	}
	dir := t.TempDir()
	in := func(name string) string { return filepath.Join(dir, name) }
	must(t, os.WriteFile(in("key"), []byte(rand.Text()+rand.Text()), 0o600))
	daemon(t, "munged", "--foreground", "--force", "--socket", in("munge"), "--key-file", in("key"), "--pid-file", in("munge.pid"), "--seed-file", in("seed"))
	await(t, "munge", func() bool { _, err := os.Stat(in("munge")); return err == nil })
	host, err := os.Hostname()
	must(t, err)
	// A requeued job waits for its credential to expire, so that is made short.
	must(t, os.WriteFile(in("slurm.conf"), fmt.Appendf(nil, `ClusterName=test
SlurmctldHost=%[2]s(127.0.0.1)
SlurmctldPort=%[3]d
SlurmdPort=%[4]d
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
AuthInfo=socket=%[1]s/munge,cred_expire=5
SlurmUser=root
StateSaveLocation=%[1]s/state
SlurmdSpoolDir=%[1]s/spool
SlurmctldPidFile=%[1]s/slurmctld.pid
SlurmdPidFile=%[1]s/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=sched_interval=1,batch_sched_delay=0
SlurmdParameters=config_overrides
NodeName=one NodeHostname=%[2]s NodeAddr=127.0.0.1 CPUs=2
PartitionName=batch Nodes=one Default=YES
`, dir, strings.Split(host, ".")[0], freePort(t), freePort(t)), 0o644))
	t.Setenv("SLURM_CONF", in("slurm.conf"))
	daemon(t, "slurmctld", "-D")
	daemon(t, "slurmd", "-D", "-N", "one")
	await(t, "Slurm", func() bool {
		out, _ := exec.Command("sinfo", "--noheader", "--format=%T").Output()
		return string(out) == "idle\n"
	})
}

func TestSlurm(t *testing.T) {
	startSlurm(t)
	sweep, clean := writeSweep(t, 12, "30000")
	timeLimit := func(t *testing.T, job string) { run(t, "scancel", "--batch", "--signal=USR1", job) }
	requeue := func(t *testing.T, job string) { run(t, "scontrol", "requeue", job) }
	workers, array := []string{"--cpus", "2", "--listen", "127.0.0.1:0", "--partition", "batch", "--account", "ecology"}, []string{"--array", "2"}
	for name, c := range map[string]struct {
		options []string
		disturb func(*testing.T, string)
	}{
		"workers": {workers, nil}, "array": {array, nil},
		"workers at the time limit": {workers, timeLimit}, "array at the time limit": {array, timeLimit}, "workers requeued": {workers, requeue},
	} {
		t.Run(name, func(t *testing.T) {
			dir := t.TempDir()
			out, script, log := filepath.Join(dir, "out $HOME"), filepath.Join(dir, "job.sh"), filepath.Join(dir, "log")
			must(t, os.WriteFile(script, []byte(run(t, program, append([]string{"deploy", "slurm", sweep, "-o", out, "--time", "10"}, c.options...)...)+"\n"), 0o644))
			job := run(t, "sbatch", "--parsable", "--output", log, script)
			t.Cleanup(func() {
				if text, _ := os.ReadFile(log); t.Failed() {
					t.Log(string(text))
					run(t, "scancel", job)
				}
			})
			if c.disturb != nil {
				await(t, "a shard", func() bool { return countShards(out) >= 2 })
				c.disturb(t, job)
			}
			await(t, "the job", func() bool { return run(t, "squeue", "--noheader") == "" })
			for record := range strings.Lines(run(t, "scontrol", "--oneliner", "show", "job", job)) {
				if !strings.Contains(record, "JobState=COMPLETED") || strings.Contains(record, "Restarts=0") != (c.disturb == nil) {
					t.Error(record)
				}
			}
			if text, _ := os.ReadFile(log); c.disturb != nil && !strings.Contains(string(text), "resuming") {
				t.Error("the job did not resume")
			}
			sameTables(t, out, clean)
		})
	}
}
