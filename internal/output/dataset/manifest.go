package dataset

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"

	"github.com/turingsweep/turingsweep/engine"
	"github.com/turingsweep/turingsweep/internal/atomicfile"
	"github.com/turingsweep/turingsweep/internal/input/document"
	"github.com/turingsweep/turingsweep/internal/numeric"
	"github.com/turingsweep/turingsweep/internal/output/store"
	"github.com/turingsweep/turingsweep/internal/study/finding"
	"github.com/turingsweep/turingsweep/internal/study/tables"
	"github.com/turingsweep/turingsweep/internal/table"
	"github.com/turingsweep/turingsweep/internal/version"
	"github.com/turingsweep/turingsweep/sweeps"
)

// Manifest is manifest.json. It is written last, so it marks a finished sweep.
// It holds nothing that depends on how the sweep was run.
type Manifest struct {
	Format  int    `json:"format_version"`
	Program string `json:"program_version"`
	// ComputedBy has several versions if the sweep was resumed after an upgrade.
	ComputedBy []string       `json:"computed_by"`
	Name       string         `json:"name"`
	Totals     finding.Totals `json:"totals"`
	// Tables gives the number of rows of each.
	Tables map[string]int64 `json:"tables"`
	// Thresholds holds the first few rows of that table.
	Thresholds []finding.Threshold `json:"thresholds"`
	// Spread describes the first threshold of each network, at the first point of any other axes.
	Spread *finding.Spread `json:"threshold_spread,omitempty"`
	// Findings says in words what the measures, the protocol and the branches showed.
	Findings []finding.Note  `json:"findings,omitempty"`
	Sweep    json.RawMessage `json:"sweep"`
}

func newManifest(plan *sweeps.Plan) *Manifest {
	status := map[string]int64{}
	for _, s := range engine.Statuses() {
		status[string(s)] = 0
	}
	return &Manifest{
		Format: version.Format, Program: version.Program(), Name: plan.Name(), Sweep: plan.Resolved(),
		Totals: finding.Totals{
			Status:      status,
			Regime:      map[string]int64{},
			Attractor:   map[string]int64{},
			Instability: map[string]int64{},
			Examples:    map[string]string{},
		},
		Tables: map[string]int64{}, Thresholds: []finding.Threshold{},
	}
}

func (m *Manifest) addVersions(versions []string) {
	for _, v := range versions {
		if !slices.Contains(m.ComputedBy, v) {
			m.ComputedBy = append(m.ComputedBy, v)
		}
	}
}

func (m *Manifest) addPoint(r *table.Row) {
	m.Totals.Points++
	if r.Stability != nil {
		m.Totals.Instability[r.Stability.GetInstability()]++
	}
}

func (m *Manifest) addRun(r *table.Row) {
	run := r.Result
	if run.GetRegime() != "" {
		m.Totals.Regime[run.GetRegime()]++
	}
	if kind := tables.AttractorOf(run); kind != "" {
		m.Totals.Attractor[string(kind)]++
	}
	if slices.Contains(run.GetExtinct(), true) {
		m.Totals.Extinct++
	}
	m.Totals.Runs++
	m.Totals.Status[run.GetStatus()]++
	if run.GetMessage() != "" && m.Totals.Examples[run.GetStatus()] == "" {
		m.Totals.Examples[run.GetStatus()] = fmt.Sprintf("run %d: %s", run.GetRun(), run.GetMessage())
	}
}

func (m *Manifest) addThreshold(parameter string, r *table.Row) {
	const most = 3 // a summary shows no more
	if len(m.Thresholds) == most {
		return
	}
	s := r.Stability
	h := finding.Threshold{
		Network: r.Network, Parameter: parameter, Threshold: r.Threshold.GetValue(), Instability: s.GetInstability(),
		Criticality: r.Threshold.GetCriticality(), Mode: s.GetMode(), Multiplicity: s.GetMultiplicity(),
		Frequency: s.GetFrequency(), Fit: tables.FitOf(r), Fold: math.IsInf(r.Threshold.GetGrowthSlope(), 0),
	}
	if v := s.GetLaplacianEigenvalue(); numeric.Finite(v) {
		h.Eigenvalue = &v
	}
	if c := r.Threshold.GetAmplitudeCoefficient(); numeric.Finite(c) {
		h.Coefficient = &c
	}
	m.Thresholds = append(m.Thresholds, h)
}

func (m *Manifest) addToSpread(r *table.Row) {
	if m.Spread == nil {
		m.Spread = &finding.Spread{}
	}
	m.Spread.Add(r.Threshold.GetValue(), r.Stability.GetModeDegree())
}

func (m *Manifest) write(dir string) error {
	data, err := json.MarshalIndent(m, "", "  ")
	if err != nil {
		return err
	}
	// It is also read as a sweep file.
	return atomicfile.Write(filepath.Join(dir, store.ManifestName), append(document.AsYAML(data), '\n'), 0o666)
}

// ReadManifest reads the manifest of a finished sweep.
func ReadManifest(dir string) (*Manifest, error) {
	path, m := filepath.Join(dir, store.ManifestName), &Manifest{}
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	if err := json.Unmarshal(data, m); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return m, nil
}
