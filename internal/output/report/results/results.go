// Package results reads an output folder's tables into summaries of bounded size.
package results

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"sync"

	"github.com/turingsweep/turingsweep/engine"
	"github.com/turingsweep/turingsweep/internal/design"
	"github.com/turingsweep/turingsweep/internal/output/dataset"
	"github.com/turingsweep/turingsweep/internal/study"
	"github.com/turingsweep/turingsweep/internal/study/tables"
	"github.com/turingsweep/turingsweep/sweeps"
)

// Results is a sweep, as far as it has come. Axes after the second are held at their first value.
type Results struct {
	Plan     *sweeps.Plan
	Manifest *dataset.Manifest
	// X and Y are the first two axes. One that the sweep lacks has a single value and no column.
	X, Y Axis
	// Parameter is the name of the first axis, or "".
	Parameter string
	// Measures names the extra columns of the bifurcation table.
	Measures []string
	// Thresholds holds the first rows of that table.
	Thresholds []Row
	// Observable names what the main figures show in place of the amplitude, or is "".
	Observable string
	// PlotNamed is set if the main figures' quantity is no default: output.plot names it, or it is an observable.
	PlotNamed bool
	// PlotChosen is set if output.plot names an observable.
	PlotChosen bool
	// Observables names those of the whole network.
	Observables []string
	// HasBaseDistance is set if runs have a distance from the base state, as they do where there are no modes.
	// Unlike is set if, besides, the patches or their links differ so that no state stays uniform.
	HasBaseDistance, Unlike bool
	// Loop is empty unless a hysteresis chain has one.
	Loop Loop
	// Analysed is set if some grid point has a growth rate, and Modal if that belongs to a Laplacian mode.
	Analysed, Modal bool
	// NoAnalysis is the first reason why a grid point has none, or "".
	NoAnalysis string
	// Continuation is empty unless the folder has branches.
	Continuation Continuation
	// Mesh is nil unless the sweep is refined along its first two axes.
	Mesh *Mesh
	// Unfinished is set if the tables are those of the shards so far.
	Unfinished bool

	positions func() [][2]float64
	// leastStable is the row of critical_modes with the highest growth rate, or empty.
	leastStable Row

	dir     string
	cells   []Cell
	kept    int
	rng     *rand.Rand
	axes    []sweeps.Axis
	targets []*design.Target
}

// Read sums up the tables in a folder.
func Read(dir string, plan *sweeps.Plan) (*Results, error) {
	const alongOne, alongEach, mostThresholds, keptValues = 512, 200, 5000, 1 << 20
	manifest, err := dataset.ReadManifest(dir)
	if err != nil {
		return nil, err
	}
	axes := plan.Axes()
	r := &Results{Plan: plan, Manifest: manifest, dir: dir, rng: rand.New(rand.NewPCG(1, 1)), axes: axes, targets: study.Of(plan).Grid.Targets()}
	if r.X, r.Y = newAxis(axes, 0, alongOne), newAxis(axes, 1, alongEach); len(r.Y.Values) > MostCurves {
		r.X = newAxis(axes, 0, alongEach)
	}
	if err := r.readMesh(); err != nil {
		return nil, err
	}
	if len(axes) > 0 {
		r.Parameter = axes[0].Name
	}
	r.positions = sync.OnceValue(func() [][2]float64 { return positionsOf(plan) })
	if err := cmp.Or(r.readColumns(), r.readLoop()); err != nil {
		return nil, err
	}
	r.Measures = []string{"extinction_time"}
	for _, t := range plan.Measures().Layout(plan.Species()) {
		for _, c := range t.Columns {
			if t.Name == "" && c.Levels == nil {
				r.Measures = append(r.Measures, c.Name)
			}
		}
	}
	r.cells = make([]Cell, 2*len(r.X.Values)*len(r.Y.Values))
	r.kept = min(4096, max(4, keptValues/len(r.cells)/r.quantities()))
	err = cmp.Or(r.Scan("bifurcation", r.addRun), r.Scan("critical_modes", r.addPoint), r.Scan("thresholds", func(row Row) {
		if len(r.Thresholds) < mostThresholds && r.shown(row) {
			r.Thresholds = append(r.Thresholds, row.Clone())
		}
	}), r.readBranches())
	return r, err
}

// MostCurves is how many values of the second axis are drawn as curves. More become a heat map.
const MostCurves = 6

// Cell returns the runs at a position on each axis, on the way out or back.
func (r *Results) Cell(x, y int, back bool) *Cell {
	i := 2 * (y*len(r.X.Values) + x)
	if back {
		i++
	}
	if r.cells[i].Samples == nil {
		r.cells[i].Samples = make([]Sample, r.quantities())
	}
	return &r.cells[i]
}

// Measure returns the position of a measure among a cell's samples, or -1.
func (r *Results) Measure(name string) int {
	if i := slices.Index(r.Measures, name); i >= 0 {
		return FirstMeasure + i
	}
	return -1
}

// observedStatistics are the suffixes of an observable's columns that the cells keep.
var observedStatistics = []string{"_mean", "_error", "_sd"}

// Observed returns the positions among a cell's samples of one of the Observables, in converged
// runs: of its time average, the error of that, and its standard deviation over time.
func (r *Results) Observed(i int) (mean, uncertainty, deviation int) {
	mean = FirstMeasure + len(r.Measures) + i*len(observedStatistics)
	return mean, mean + 1, mean + 2
}

func (r *Results) quantities() int {
	end, _, _ := r.Observed(len(r.Observables))
	return end
}

func (r *Results) shown(row Row) bool {
	return !slices.ContainsFunc(r.axes[min(2, len(r.axes)):], func(a sweeps.Axis) bool { return row.Number(a.Name) != a.Value(0) })
}

// Locate returns a row's position on each axis.
func (r *Results) Locate(row Row) (x, y int) {
	if r.X.Column != "" {
		x = r.X.Nearest(row.Number(r.X.Column))
	}
	if r.Y.Column != "" {
		y = r.Y.Nearest(row.Number(r.Y.Column))
	}
	return x, y
}

func (r *Results) cellOf(row Row) (*Cell, func(quantity int, v float64)) {
	x, y := r.Locate(row)
	c := r.Cell(x, y, row.Text("direction") == "back")
	add := func(quantity int, v float64) { c.Samples[quantity].add(v, r.kept, r.rng) }
	add(Parameter, row.Number(r.Parameter))
	return c, add
}

func (r *Results) addPoint(row Row) {
	if math.IsNaN(row.Number("growth_rate")) {
		r.NoAnalysis = cmp.Or(r.NoAnalysis, row.Text("message"))
	} else {
		r.Analysed, r.Modal = true, r.Modal || !math.IsNaN(row.Number("laplacian_eigenvalue"))
	}
	if r.shown(row) {
		_, add := r.cellOf(row)
		growth := row.Number("growth_rate")
		if add(Growth, growth); !math.IsNaN(growth) && (r.leastStable.values == nil || growth > r.leastStable.Number("growth_rate")) {
			r.leastStable = row.Clone()
		}
	}
}

func (r *Results) addRun(row Row) {
	if !r.shown(row) {
		return
	}
	c, add := r.cellOf(row)
	switch value, uncertainty := r.PlottedOf(row); engine.Status(row.Text("status")) {
	case engine.OK:
		add(Plotted, value)
		add(PlottedError, uncertainty)
		add(Looped, row.Number(r.Loop.Column))
		add(BaseDistance, r.BaseDistanceOf(row))
		low, high := r.RangeOf(row)
		add(Lowest, low)
		add(Highest, high)
		for i, name := range r.Observables {
			first, _, _ := r.Observed(i)
			for k, suffix := range observedStatistics {
				add(first+k, row.Number(r.newColumn(name+suffix)))
			}
		}
	case engine.NotConverged:
		add(Unsettled, value)
	default:
		c.Failed++
		return
	}
	if kind := slices.Index(engine.Attractors(), r.AttractorOf(row)); kind >= 0 {
		c.Attractors[kind]++
		add(Exponent, row.Number(r.newColumn("leading_exponent")))
		add(ExponentError, row.Number(r.newColumn("leading_exponent_error")))
	}
	add(Extinct, math.Min(1, float64(len(row.Text("extinct")))))
	for i, name := range r.Measures {
		add(FirstMeasure+i, row.Number(name))
	}
	if !c.HasExample() {
		c.Example = row.Clone()
	}
}

// AttractorOf returns that of a row of the bifurcation table, or "".
func (r *Results) AttractorOf(row Row) engine.Attractor {
	return engine.Attractor(row.Text(r.newColumn("attractor")))
}

// newColumn returns the name of a column that gives way to a swept or sampled parameter of that name.
func (r *Results) newColumn(name string) string { return givingWay(name, r.targets) }

// axisFree is newColumn for a table that lacks the sampled names.
func (r *Results) axisFree(name string) string { return givingWay(name, r.targets[:len(r.axes)]) }

func givingWay(name string, targets []*design.Target) string {
	for slices.ContainsFunc(targets, func(t *design.Target) bool { return t.Name == name }) {
		name += "_"
	}
	return name
}

// Ensemble reports whether there are several runs at each place on the axes.
func (r *Results) Ensemble() bool {
	_, starts := r.Plan.Ensemble()
	return starts > 1 || !r.OneSystem()
}

// OneSystem reports whether the runs at each place on the axes share their network and parameters, and so their thresholds.
func (r *Results) OneSystem() bool {
	g := &study.Of(r.Plan).Grid
	return g.Networks*g.Sample.Count() == 1
}

// HasRuns reports whether the folder has a table of simulations.
func (r *Results) HasRuns() bool {
	_, ok := r.Manifest.Tables[tables.Bifurcation]
	return ok
}

// HasWayBack reports whether the runs go along the first axis and back.
func (r *Results) HasWayBack() bool { return study.Of(r.Plan).Grid.ThereAndBack }

// Examples returns a run from each cell that has one, in the order of the axes.
func (r *Results) Examples() (rows []Row) {
	for _, back := range []int{0, 1} {
		for i := back; i < len(r.cells); i += 2 {
			if r.cells[i].HasExample() {
				rows = append(rows, r.cells[i].Example)
			}
		}
	}
	return rows
}
