package turingsweep_test

import (
	"testing"

	"github.com/turingsweep/turingsweep/engine"
	"github.com/turingsweep/turingsweep/sweeps"
)

// In the first release Measures, Table and Column were aliases of internal types, which tools/apidiff cannot
// match with types of their own. This uses all that it passes over, as a program written then would.
func TestTheFormerAliasesAreUsedAsBefore(t *testing.T) {
	_ = struct {
		measures func(*sweeps.Plan) engine.Measures
		tables   func(*engine.Model, []float64, *engine.Network) ([]engine.Table, error)
		layout   func() []engine.Table
	}{(*sweeps.Plan).Measures, engine.Dispersion, engine.DispersionLayout}
	_ = engine.Result{Tables: []engine.Table{{Name: "", Values: []float64{}, Columns: []engine.Column{{Name: "", Whole: true, Node: true, Levels: []string{}}}}}}
	count, length := 2, 1.5
	run := engine.Run{Measures: engine.Measures{
		Series: true, SeriesPoints: count, NodePoints: count, NodeSpacing: length,
		Clusters: true, Transients: true, Prey: count, Predator: count, Window: length, Every: length,
		Competitors: []int{0, 1}, MeanField: true, Wave: true,
	}}
	if got := run.Measures.Layout([]string{"u", "v", "w"}); len(got) != 6 || got[0].Name != "series" {
		t.Errorf("got %v, want series, node_series, the run's own columns, clusters, competition and mean_field", got)
	}
}
