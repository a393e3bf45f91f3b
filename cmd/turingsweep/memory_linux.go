package main

import (
	"io/fs"
	"math"
	"os"
	"path"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"
)

func firstNumber(files fs.FS, name string) (float64, error) {
	text, _ := fs.ReadFile(files, name) // without it there is no number
	first, _, _ := strings.Cut(strings.TrimSpace(string(text)), " ")
	return strconv.ParseFloat(first, 64)
}

// cgroupMemory returns the lowest limit of this process's cgroup and those above it, of version 2 or 1, or +Inf.
// A container sees its own as the root. Slurm puts the limit on the job or the step, some levels above the task.
func cgroupMemory(root fs.FS) float64 {
	const unlimited = 1 << 60
	limit := math.Inf(1)
	climb := func(mount, group, file string) {
		for above := ""; above != "/"; group = path.Dir(group) {
			above = group
			if bytes, err := firstNumber(root, path.Join(mount, group, file)); err == nil && bytes < unlimited {
				limit = min(limit, bytes)
			}
		}
	}
	unified, ofMemory := "/", "/"
	groups, _ := fs.ReadFile(root, "proc/self/cgroup") // without it, only the root is looked at
	for line := range strings.Lines(string(groups)) {
		fields := strings.SplitN(strings.TrimSpace(line), ":", 3) // number, controllers, group
		switch {
		case len(fields) < 3:
		case fields[1] == "":
			unified = path.Clean("/" + fields[2])
		case slices.Contains(strings.Split(fields[1], ","), "memory"):
			ofMemory = path.Clean("/" + fields[2])
		}
	}
	climb("sys/fs/cgroup", unified, "memory.max")
	climb("sys/fs/cgroup/memory", ofMemory, "memory.limit_in_bytes")
	return limit
}

// childMemory returns how much of its container or job a worker's computing process may fill, or 0 if there is no limit.
func childMemory() int64 {
	// The rest is for the supervisor, and for what the child takes before that has looked again.
	const share, reserve = 0.92, 32 << 20
	if limit := cgroupMemory(os.DirFS("/")); !math.IsInf(limit, 1) {
		return int64(max(limit/2, share*limit-reserve))
	}
	return 0
}

// heedMemoryCap tells the garbage collector of a cap from ulimit or from a container. It would otherwise let the heap grow to twice what is in use.
func heedMemoryCap() {
	const share = 0.8 // the rest is for code, stacks and gaps in the heap
	room := math.Inf(1)
	if limit := childMemory(); limit > 0 {
		room = float64(limit)
	}
	var limit unix.Rlimit
	if unix.Getrlimit(unix.RLIMIT_DATA, &limit) == nil {
		room = min(room, float64(limit.Cur))
	}
	if pages, err := firstNumber(os.DirFS("/"), "proc/self/statm"); err == nil && unix.Getrlimit(unix.RLIMIT_AS, &limit) == nil && limit.Cur != unix.RLIM_INFINITY {
		// The C library reserves 64 MB of addresses for each thread, unless it is told otherwise at the start.
		if self, err := os.Executable(); err == nil && os.Getenv("MALLOC_ARENA_MAX") == "" && os.Setenv("MALLOC_ARENA_MAX", "1") == nil {
			_ = unix.Exec(self, os.Args, os.Environ()) // if that fails, there is only less room
		}
		room = min(room, float64(limit.Cur)-pages*float64(os.Getpagesize()))
	}
	if room > 0 && share*room < float64(debug.SetMemoryLimit(-1)) && os.Getenv("GOMEMLIMIT") == "" {
		debug.SetMemoryLimit(int64(share * room))
	}
}
