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
	"github.com/turingsweep/turingsweep/internal/output/store"
	pb "github.com/turingsweep/turingsweep/proto/turingsweep/v1"
	"github.com/turingsweep/turingsweep/sweeps"
)

// Merge writes the tables of a finished sweep, and then its manifest.
func Merge(ctx context.Context, dir string, shards *store.Store) error {
	return merge(ctx, dir, shards, true)
}

// Preview writes Parquet tables and a manifest from the shards that are there. It has no ensemble table.
func Preview(ctx context.Context, dir string, shards *store.Store) error {
	return merge(ctx, dir, shards, false)
}

func merge(ctx context.Context, dir string, shards *store.Store, whole bool) error {
	m := &merger{plan: shards.Plan, tables: map[string]*table{}, manifest: newManifest(shards.Plan)}
	for name, columns := range layouts(m.plan) {
		t, err := newTable(dir, name, columns, whole && m.plan.Output().CSV)
		if err != nil {
			return err
		}
		defer t.discard()
		m.tables[name] = t
	}
	m.needsNetworks = m.plan.Output().Nodes || m.plan.Output().Eigenvectors || m.plan.Measures().Series
	if whole && hasEnsemble(m.plan) {
		var err error
		if m.ensemble, err = newEnsembler(dir, m.plan); err != nil {
			return err
		}
		defer m.ensemble.close()
	}
	for index := range shards.Shards() {
		result, err := shards.Get(index)
		if err != nil && !whole {
			continue
		} else if err != nil {
			return fmt.Errorf("%w; run the sweep again to recompute it", err)
		}
		m.addShard(result)
		for _, t := range m.tables {
			if err := cmp.Or(t.err, ctx.Err()); err != nil {
				return err
			}
		}
	}
	if m.endLine(); m.ensemble != nil {
		if err := m.ensemble.write(m.tables[ensemble]); err != nil {
			return err
		}
	}
	for name, t := range m.tables {
		if err := t.commit(); err != nil {
			return err
		}
		m.manifest.Tables[name] = t.rows
	}
	return m.manifest.write(dir)
}

type merger struct {
	plan          *sweeps.Plan
	tables        map[string]*table
	manifest      *Manifest
	ensemble      *ensembler // nil if there is one run at each point
	loop          *loop
	needsNetworks bool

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
	for i := range result.GetShard().GetRuns() {
		at := m.plan.Place(result.GetShard().GetFirstRun() + i)
		if at.Line != m.line {
			m.endLine()
			m.line = at.Line
		}
		point := points[at.Point]
		r := &row{Place: at, values: point.GetValues(), message: point.GetMessage(), stability: point.GetStability()}
		if m.needsNetworks {
			r.network, _ = m.plan.Network(at) // if there is none, the run's own row says why
		}
		if at.Opens {
			m.addPoint(r, point)
		}
		if m.plan.Protocol() != sweeps.Linear {
			r.run = result.GetRuns()[i]
			m.addRun(r)
		}
		if m.ensemble != nil {
			m.ensemble.add(r)
		}
	}
}

func (m *merger) addPoint(r *row, point *pb.Point) {
	m.tables[criticalModes].add(r)
	m.manifest.addPoint(r)
	m.addMeasurements(*r, point.GetTables())
	if m.tables[eigenvectors] != nil && r.network != nil && m.firstOnItsNetwork(r.Place) {
		m.addEigenvectors(*r)
	}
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

// firstOnItsNetwork reports whether a point is the first along every axis that leaves the network as it is.
func (m *merger) firstOnItsNetwork(at sweeps.Place) bool {
	index := at.Point
	for _, axis := range m.plan.Axes() {
		if !shapesNetwork(axis) && index%axis.Points != 0 {
			return false
		}
		index /= axis.Points
	}
	return true
}

func (m *merger) addRun(r *row) {
	r.measurement = ownMeasurement(r.run)
	m.tables[bifurcation].add(r)
	m.manifest.addRun(r)
	m.addMeasurements(*r, r.run.GetTables())
	if hasStatus(engine.OK)(r) && len(r.values) > 0 && !r.Back {
		m.branch.add(r)
	}
	if t := m.tables[nodes]; t != nil && r.network != nil {
		for r.node = range r.network.Nodes() {
			t.add(r)
		}
	}
	if m.plan.Protocol() != sweeps.Hysteresis {
		return
	}
	if !r.Continues {
		m.loop = newLoop()
	}
	if m.loop.add(r); r.Run+1 == m.plan.Runs() || !m.plan.Place(r.Run+1).Continues {
		r.loop = m.loop
		m.tables[hysteresis].add(r)
		m.manifest.addLoop(m.plan.Axes()[0].Name, m.loop)
	}
}

func (m *merger) linesPerNetwork() int64 {
	lines := int64(1)
	for _, axis := range m.plan.Axes()[1:] {
		lines *= axis.Points
	}
	return lines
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
		if networks, _ := m.plan.Ensemble(); i == 0 && hasModes(r) && networks > 1 && r.Line%m.linesPerNetwork() == 0 {
			m.manifest.addToSpread(r)
		}
	}
	m.crossings, m.branch = m.crossings[:0], branch{points: m.branch.points[:0]}
}
