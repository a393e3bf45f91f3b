package finding

import (
	"fmt"

	"github.com/turingsweep/turingsweep/engine"
)

// Threshold is a row of the table thresholds, as a manifest stores it.
type Threshold struct {
	Network      int64   `json:"network"`
	Parameter    string  `json:"parameter"`
	Threshold    float64 `json:"threshold"`
	Instability  string  `json:"instability"`
	Criticality  string  `json:"criticality,omitempty"`
	Fold         bool    `json:"fold,omitempty"`
	Mode         int64   `json:"mode"`
	Multiplicity int64   `json:"multiplicity"`
	// Eigenvalue is nil if the system has no Laplacian modes.
	Eigenvalue  *float64 `json:"laplacian_eigenvalue"`
	Frequency   float64  `json:"frequency"`
	Coefficient *float64 `json:"amplitude_coefficient,omitempty"`
	Fit         Fit      `json:"fit,omitzero"`
}

// Fit is a power law of the simulated amplitude in the distance from a threshold. It is zero if there is none.
type Fit struct {
	Exponent float64 `json:"exponent"`
	Error    float64 `json:"error"`
	// Points counts the grid points used. They lie at distances From to To.
	Points int     `json:"points"`
	From   float64 `json:"from"`
	To     float64 `json:"to"`
}

// showsFit is false at a jump, which has no exponent worth showing.
func (t Threshold) showsFit() bool {
	return t.Fit.Points > 0 && engine.Criticality(t.Criticality) != engine.Subcritical
}

func (t Threshold) lines() []Line {
	kind := t.Instability
	if t.Criticality != "" {
		kind += ", " + t.Criticality
	}
	if t.Fold {
		return []Line{{"threshold", fmt.Sprintf("%s = %.10g (a fold, where the steady state ends)", t.Parameter, t.Threshold)}}
	}
	lines := []Line{
		{"threshold", fmt.Sprintf("%s = %.10g (%s)", t.Parameter, t.Threshold, kind)},
		{"mode", t.describeMode()},
	}
	if t.Coefficient != nil {
		text := fmt.Sprintf("amplitude = %.6g × √distance near the threshold", *t.Coefficient)
		lines = append(lines, Line{"predicted", text})
	}
	if t.showsFit() {
		text := fmt.Sprintf("%.4f ± %.4f, fitted to the runs at %d distances from %.2g to %.2g",
			t.Fit.Exponent, t.Fit.Error, t.Fit.Points, t.Fit.From, t.Fit.To)
		lines = append(lines, Line{"exponent", text})
	}
	return lines
}

func (t Threshold) describeMode() string {
	name := "the leading eigenvector of the whole Jacobian"
	details := "there are no Laplacian modes"
	if t.Eigenvalue != nil {
		name = fmt.Sprint(t.Mode)
		details = fmt.Sprintf("Laplacian eigenvalue %.7g", *t.Eigenvalue)
	}
	if t.Eigenvalue != nil && t.Mode == 0 {
		name = "not resolved on so large a network; this is the continuous spectrum's"
	}
	if t.Mode > 0 && t.Multiplicity > 1 {
		details += fmt.Sprintf(", %d-fold", t.Multiplicity)
	}
	if t.Frequency != 0 {
		details += fmt.Sprintf(", frequency %.7g", t.Frequency)
	}
	return name + " (" + details + ")"
}
