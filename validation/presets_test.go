package validation

import (
	"fmt"
	"strings"
	"testing"

	"github.com/turingsweep/turingsweep/internal/output/dataset"
	"github.com/turingsweep/turingsweep/internal/output/report"
	"github.com/turingsweep/turingsweep/internal/sweeptest"
	"github.com/turingsweep/turingsweep/sweeps"
)

func TestEveryPresetRunsAtAReducedSize(t *testing.T) {
	t.Parallel()
	for _, preset := range sweeps.Presets() {
		t.Run(preset.Name, func(t *testing.T) {
			plan := sweeptest.Load(t, preset.Name)
			networks, starts := plan.Ensemble()
			smaller := []string{"integrate={transient: 20, average: 20}"}
			if networks*starts > 1 {
				smaller = append(smaller, fmt.Sprintf("ensemble.networks=%d", min(networks, 2)), fmt.Sprintf("ensemble.starts=%d", min(starts, 2)))
			}
			for _, axis := range plan.Axes() {
				if axis.Points > 10 {
					smaller = append(smaller, "sweep."+axis.Name+".points=4")
				}
			}
			if strings.HasPrefix(preset.Name, "fernandes") {
				smaller = append(smaller, "network.nodes=60")
			}
			dir := sweeptest.Run(t, preset.Name, smaller...)
			sweeptest.Must(t, report.Write(t.Context(), dir, nil))
			m, err := dataset.ReadManifest(dir)
			sweeptest.Must(t, err)
			if m.Name != preset.Name || m.Totals.Status["invalid"]+m.Totals.Status["diverged"] > 0 {
				t.Errorf("got %+v", m.Totals)
			}
			for table, rows := range m.Tables {
				if rows == 0 && table != "thresholds" {
					t.Errorf("the %s table is empty", table)
				}
			}
		})
	}
}
