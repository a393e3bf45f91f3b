//go:build unix

package main

import (
	"errors"
	"fmt"
	"os"
	"slices"

	"golang.org/x/sync/errgroup"
)

// The comparisons of turingsweep with itself.

func cores(b *bench) error {
	p, err := b.newProblem(modelA, 50, yardstickNoise)
	if err != nil {
		return err
	}
	flags := []string{"--set=sweep.k={from: 0.23, to: 0.25, points: 1024}", fixedSteps(1e5, yardstickStep)}
	var tables [][]byte
	keeping := func(c contender) contender {
		return func() (float64, error) {
			seconds, err := c()
			if err != nil {
				return 0, err
			}
			table, err := os.ReadFile(b.path("out", "bifurcation.csv"))
			if tables = append(tables, table); err == nil && !slices.Equal(table, tables[0]) {
				err = fmt.Errorf("table %d is not the same as the first", len(tables))
			}
			return seconds, err
		}
	}
	times, err := b.inTurn(keeping(b.ours(p.sweep, 1, flags...)), keeping(b.ours(p.sweep, 1, append(flags, "--threads=2")...)), keeping(b.distributed(p.sweep, flags)))
	if err == nil {
		row("Two threads", "one thread", times[1], times[0])
		row("A coordinator and two workers", "`run` with two threads", times[2], times[1])
	}
	return err
}

// distributed times a coordinator whose two workers start at the same moment.
func (b *bench) distributed(sweep string, flags []string) contender {
	return func() (float64, error) {
		if err := os.RemoveAll(b.path("out")); err != nil {
			return 0, err
		}
		var workers errgroup.Group
		for range 2 {
			workers.Go(func() error {
				_, err := b.exec(b.path("turingsweep"), "worker", "--threads=1", "--patience=10s", "--join", b.path("out", "join.json"))
				return err
			})
		}
		o, err := b.sweepInto("coordinator", sweep, append(flags, "--listen=127.0.0.1:0")...)
		return o.seconds, errors.Join(err, workers.Wait())
	}
}

// tenfold compares the time for each unit of work at a size and at ten times that size.
func (b *bench) tenfold(unit string, size int, flags func(size int) []string) error {
	p, err := b.newProblem(modelA, 50, yardstickNoise)
	if err != nil {
		return err
	}
	megabytes := map[int]float64{}
	at := func(size int) contender {
		return func() (float64, error) {
			o, err := b.sweepInto("run", p.sweep, append(flags(size), "--threads=1", "--set=output.nodes=false", "--set=start=noise")...)
			megabytes[size] = o.megabytes
			return o.seconds / float64(size), err
		}
	}
	times, err := b.inTurn(at(10*size), at(size))
	if err == nil {
		describe := func(size int) string { return fmt.Sprintf("%d %ss (%.0f MB)", size, unit, megabytes[size]) }
		row(describe(10*size)+", for each "+unit, describe(size), times[0], times[1])
	}
	return err
}

func moreRuns(b *bench) error {
	return b.tenfold("run", 10_000, func(runs int) []string {
		return []string{"--set=network={kind: ring, nodes: 10, mean_degree: 4}", fmt.Sprintf("--set=sweep.k={from: 0.2, to: 0.3, points: %d}", runs), fixedSteps(100, 0.1)}
	})
}

func moreEdges(b *bench) error {
	return b.tenfold("edge", 20_000, func(edges int) []string {
		return []string{fmt.Sprintf("--set=network={kind: barabasi-albert, nodes: %d, mean_degree: 8}", edges/4), starts(8), fixedSteps(1000, 0.002)}
	})
}
