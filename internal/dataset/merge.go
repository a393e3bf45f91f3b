// Package dataset merges stored shards into tables and a manifest. It streams,
// so its memory does not grow with the number of runs.
package dataset

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/turingsweep/turingsweep/engine"
	"github.com/turingsweep/turingsweep/internal/store"
	pb "github.com/turingsweep/turingsweep/proto/turingsweep/v1"
	"github.com/turingsweep/turingsweep/sweeps"
)

// Merge writes the tables of a finished sweep, and then its manifest.
func Merge(ctx context.Context, dir string, shards *store.Store) error {
	m := &merger{plan: shards.Plan, tables: map[string]*table{}, manifest: newManifest(shards.Plan)}
	for name, columns := range layouts(m.plan) {
		t, err := newTable(dir, name, columns, m.plan.Output().CSV)
		if err != nil {
			return err
		}
		defer t.discard()
		m.tables[name] = t
	}
	for index := range shards.Shards() {
		result, err := shards.Get(index)
		if err != nil {
			return fmt.Errorf("%w; run the sweep again to recompute it", err)
		}
		m.addShard(result)
		for _, t := range m.tables {
			if err := cmp.Or(t.err, ctx.Err()); err != nil {
				return err
			}
		}
	}
	m.endLine()
	for name, t := range m.tables {
		if err := t.commit(); err != nil {
			return err
		}
		m.manifest.Tables[name] = t.rows
	}
	return m.manifest.write(dir)
}

type merger struct {
	plan     *sweeps.Plan
	tables   map[string]*table
	manifest *Manifest

	// A line's thresholds wait for its end, when their exponents can be fitted.
	line      int64
	crossings []row
	branch    branch
}

func (m *merger) addShard(result *pb.ShardResult) {
	if !slices.Contains(m.manifest.ComputedBy, result.GetProgramVersion()) {
		m.manifest.ComputedBy = append(m.manifest.ComputedBy, result.GetProgramVersion())
	}
	points := map[int64]*pb.Point{}
	for _, point := range result.GetPoints() {
		points[point.GetIndex()] = point
	}
	for _, run := range result.GetRuns() {
		at := m.plan.Place(run.GetRun())
		if at.Line != m.line {
			m.endLine()
			m.line = at.Line
		}
		point := points[at.Point]
		r := &row{Place: at, values: point.GetValues(), message: point.GetMessage(), stability: point.GetStability(), run: run}
		if at.Opens {
			m.addPoint(r, point)
		}
		m.addRun(r)
	}
}

func (m *merger) addPoint(r *row, point *pb.Point) {
	m.tables[criticalModes].add(r)
	for _, t := range point.GetThresholds() {
		crossing := row{Place: r.Place, values: slices.Clone(r.values), stability: t.GetStability(), threshold: t}
		crossing.Coordinates = slices.Clone(r.Coordinates)
		crossing.values[0], crossing.Coordinates[0] = t.GetValue(), 0
		if origin := point.GetThresholds()[0]; t != origin {
			crossing.Coordinates[0] = side(origin) * (t.GetValue() - origin.GetValue())
		}
		m.crossings = append(m.crossings, crossing)
	}
}

// side is +1 if a threshold's unstable side lies above it, and -1 if below.
func side(t *pb.Threshold) float64 { return math.Copysign(1, t.GetGrowthSlope()) }

func (m *merger) addRun(r *row) {
	m.tables[bifurcation].add(r)
	m.manifest.count(r.run)
	if run := r.run; engine.Status(run.GetStatus()) == engine.OK && len(r.values) > 0 {
		m.branch.add(r)
	}
	if t := m.tables[nodes]; t != nil {
		var err error
		if r.network, err = m.plan.Network(r.Place); err != nil {
			return // the run's own row says why it has no network
		}
		for r.node = range r.network.Nodes() {
			t.add(r)
		}
	}
}

func (m *merger) endLine() {
	slices.SortStableFunc(m.crossings, func(a, b row) int { return cmp.Compare(a.values[0], b.values[0]) })
	for i := range m.crossings {
		r, reach := &m.crossings[i], math.Inf(1)
		if next := i + int(side(r.threshold)); next >= 0 && next < len(m.crossings) {
			reach = math.Abs(m.crossings[next].values[0]-r.values[0]) / 2
		}
		r.fit = m.branch.fit(r.values[0], side(r.threshold), reach, r.stability.GetMultiplicity())
		m.tables[thresholds].add(r)
		m.manifest.addThreshold(m.plan.Axes()[0].Name, r)
	}
	m.crossings, m.branch = m.crossings[:0], branch{points: m.branch.points[:0]}
}
