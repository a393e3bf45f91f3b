package dataset

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/turingsweep/turingsweep/engine"
	pb "github.com/turingsweep/turingsweep/proto/turingsweep/v1"
	"github.com/turingsweep/turingsweep/sweeps"
)

// row is all that a row of any table can draw on.
type row struct {
	sweeps.Place
	values      []float64 // on the axes
	message     string
	stability   *pb.Stability
	run         *pb.Run
	network     *engine.Network
	node        int
	threshold   *pb.Threshold
	fit         fit
	loop        *loop
	measurement measurement
}

// The tables' names.
const (
	bifurcation   = "bifurcation"
	criticalModes = "critical_modes"
	thresholds    = "thresholds"
	nodes         = "nodes"
	ensemble      = "ensemble"
	hysteresis    = "hysteresis"
	eigenvectors  = "eigenvectors"
)

// layouts returns the columns of each table that a plan writes.
func layouts(plan *sweeps.Plan) map[string][]column {
	tables := map[string][]column{criticalModes: criticalModeColumns(plan), thresholds: thresholdColumns(plan)}
	if plan.Protocol() != sweeps.Linear {
		tables[bifurcation] = bifurcationColumns(plan)
	}
	if plan.Protocol() == sweeps.Hysteresis {
		tables[hysteresis] = loopColumns(plan)
	}
	if plan.Output().Nodes {
		tables[nodes] = nodeColumns(plan)
	}
	if hasEnsemble(plan) {
		tables[ensemble] = ensembleColumns(plan)
	}
	if plan.Output().Eigenvectors {
		tables[eigenvectors] = append(placeColumns(plan, shapesNetwork), measurementColumns(eigenvectorLayout)...)
	}
	for _, t := range engine.DispersionLayout() {
		if plan.Output().Dispersion {
			tables[t.Name] = append(placeColumns(plan, everyAxis), measurementColumns(t.Columns)...)
		}
	}
	for _, t := range plan.Measures().Layout(plan.Species()) {
		if t.Name != "" {
			tables[t.Name] = slices.Concat([]column{runColumn}, placeColumns(plan, everyAxis), measurementColumns(t.Columns))
		}
	}
	return tables
}

// Files returns the names of the files that a plan writes, or an error if two columns would have one name.
func Files(plan *sweeps.Plan) ([]string, error) {
	var files []string
	if plan.Output().Report {
		files = append(files, "report.html")
	}
	tables := layouts(plan)
	for _, name := range slices.Sorted(maps.Keys(tables)) {
		seen := map[string]bool{}
		for _, c := range tables[name] {
			if seen[c.name] {
				return nil, plan.Blame(fmt.Errorf("the %s table has its own column %q; rename the parameter", name, c.name), "sweep", c.name)
			}
			seen[c.name] = true
		}
		if files = append(files, name+".parquet"); plan.Output().CSV {
			files = append(files, name+".csv")
		}
	}
	return files, nil
}

var (
	runColumn       = integer("run", func(r *row) int64 { return r.Run })
	startColumn     = integer("start", func(r *row) int64 { return r.Start })
	directionColumn = text("direction", func(r *row) string {
		if r.Back {
			return "back"
		}
		return "forward"
	})
)

func everyAxis(sweeps.Axis) bool       { return true }
func shapesNetwork(a sweeps.Axis) bool { return strings.HasPrefix(a.Name, "network.") }

func placeColumns(plan *sweeps.Plan, wanted func(sweeps.Axis) bool) []column {
	columns := []column{integer("network", func(r *row) int64 { return r.Network })}
	for i, axis := range plan.Axes() {
		if !wanted(axis) {
			continue
		}
		columns = append(columns, number(axis.Name, func(r *row) float64 { return r.values[i] }))
		if axis.FromThreshold {
			columns = append(columns, number("distance", func(r *row) float64 { return r.Coordinates[i] }))
		}
	}
	return columns
}

func speciesColumns(plan *sweeps.Plan, prefix string, get func(r *row, species int) float64) []column {
	var columns []column
	for s, name := range plan.Species() {
		columns = append(columns, number(prefix+name, func(r *row) float64 { return get(r, s) }))
	}
	return columns
}

func measured(r *row) bool { return len(r.run.GetMeans()) > 0 }
func analysed(r *row) bool { return r.stability != nil }

func hasModes(r *row) bool { return r.stability.GetMode() > 0 }
func unstable(r *row) bool {
	return analysed(r) && engine.Instability(r.stability.GetInstability()) != engine.Stable
}

func bifurcationColumns(plan *sweeps.Plan) []column {
	species := plan.Species()
	return slices.Concat([]column{runColumn}, placeColumns(plan, everyAxis), []column{
		startColumn, directionColumn,
		text("status", func(r *row) string { return r.run.GetStatus() }),
		text("regime", func(r *row) string { return r.run.GetRegime() }),
		number("amplitude", func(r *row) float64 { return r.run.GetAmplitude() }),
		number("amplitude_error", func(r *row) float64 { return r.run.GetAmplitudeError() }),
		number("frequency", func(r *row) float64 { return r.run.GetFrequency() }),
		number("overlap", func(r *row) float64 { return r.run.GetOverlap() }),
	}, where(measured, speciesColumns(plan, "mean_", func(r *row, s int) float64 { return r.run.GetMeans()[s] })...), []column{
		text("extinct", func(r *row) string {
			var names []string
			for s, extinct := range r.run.GetExtinct() {
				if extinct {
					names = append(names, species[s])
				}
			}
			return strings.Join(names, " ")
		}),
		number("extinction_time", func(r *row) float64 { return r.run.GetExtinctionTime() }),
	}, measurementColumns(ownColumns(plan)), []column{
		number("dt", func(r *row) float64 { return r.run.GetDt() }),
		number("time", func(r *row) float64 { return r.run.GetTime() }),
		text("message", func(r *row) string { return r.run.GetMessage() }),
	})
}

// modeColumns describes a critical mode.
func modeColumns() []column {
	return append([]column{
		text("instability", func(r *row) string { return r.stability.GetInstability() }),
		number("frequency", func(r *row) float64 { return r.stability.GetFrequency() }),
		number("laplacian_eigenvalue", func(r *row) float64 { return r.stability.GetLaplacianEigenvalue() }),
		number("laplacian_eigenvalue_imag", func(r *row) float64 { return r.stability.GetLaplacianEigenvalueImag() }),
	}, where(hasModes,
		integer("mode", func(r *row) int64 { return r.stability.GetMode() }),
		integer("multiplicity", func(r *row) int64 { return r.stability.GetMultiplicity() }),
		number("participation", func(r *row) float64 { return r.stability.GetParticipation() }),
		number("mode_degree", func(r *row) float64 { return r.stability.GetModeDegree() }),
	)...)
}

func criticalModeColumns(plan *sweeps.Plan) []column {
	analysis := slices.Concat(
		[]column{number("growth_rate", func(r *row) float64 { return r.stability.GetGrowthRate() })},
		modeColumns(),
		where(hasModes, integer("unstable_modes", func(r *row) int64 { return r.stability.GetUnstableModes() })),
		speciesColumns(plan, "steady_", func(r *row, s int) float64 { return r.stability.GetSteady()[s] }),
	)
	for i := 0; i < 3 && len(plan.Species()) == 3; i++ {
		analysis = append(analysis, where(func(r *row) bool { return i < len(r.stability.GetConditions()) },
			text(fmt.Sprint("condition_", 12+i), func(r *row) string { return r.stability.GetConditions()[i] }))...)
	}
	return slices.Concat(placeColumns(plan, everyAxis), where(analysed, analysis...),
		[]column{text("message", func(r *row) string { return r.message })})
}

func thresholdColumns(plan *sweeps.Plan) []column {
	axes := plan.Axes()
	return slices.Concat(placeColumns(plan, everyAxis), []column{
		text("parameter", func(*row) string { return axes[0].Name }),
		number("threshold", func(r *row) float64 { return r.threshold.GetValue() }),
		number("growth_slope", func(r *row) float64 { return r.threshold.GetGrowthSlope() }),
	}, modeColumns(), []column{
		text("criticality", func(r *row) string { return r.threshold.GetCriticality() }),
		number("amplitude_coefficient", func(r *row) float64 { return r.threshold.GetAmplitudeCoefficient() }),
		number("continuous_threshold", func(r *row) float64 { return r.threshold.GetContinuousThreshold() }),
		number("continuous_eigenvalue", func(r *row) float64 { return r.threshold.GetContinuousEigenvalue() }),
		number("continuous_frequency", func(r *row) float64 { return r.threshold.GetContinuousFrequency() }),
	}, where(func(r *row) bool { return r.fit.Points > 0 },
		number("exponent", func(r *row) float64 { return r.fit.Exponent }),
		number("exponent_error", func(r *row) float64 { return r.fit.Error }),
		integer("fit_points", func(r *row) int64 { return int64(r.fit.Points) }),
		number("fit_from", func(r *row) float64 { return r.fit.From }),
		number("fit_to", func(r *row) float64 { return r.fit.To }),
	))
}

func nodeColumns(plan *sweeps.Plan) []column {
	species := len(plan.Species())
	return slices.Concat([]column{runColumn}, placeColumns(plan, everyAxis), []column{
		text("node", func(r *row) string { return r.network.Label(r.node) }),
		number("degree", func(r *row) float64 { return r.network.Degree(r.node) }),
	},
		where(measured, number("amplitude", func(r *row) float64 { return r.run.GetNodeAmplitudes()[r.node] })),
		where(hasModes, number("critical_mode", func(r *row) float64 { return r.stability.GetShape()[r.node] })),
		where(measured, speciesColumns(plan, "final_", func(r *row, s int) float64 { return r.run.GetFinal()[r.node*species+s] })...),
	)
}
