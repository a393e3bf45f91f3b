// Package finding puts into words what a sweep showed. A finding is a plain value, which the tables fill in.
// Its words for the summary and for the report page are all here, and no other package reads them.
package finding

import "fmt"

// Finding is something that a sweep showed.
type Finding interface {
	// Label names its subject. A manifest keeps the first finding with each label.
	Label() string
	statements() []statement
}

// statement is a line of a finding, with any items that it introduces.
type statement struct {
	text  string
	items []string
}

// say returns a statement without items.
func say(format string, values ...any) statement {
	return statement{text: fmt.Sprintf(format, values...)}
}

// Line is one line of a summary. One without a label continues the line before it.
type Line struct{ Label, Text string }

// The labels. They are stored in manifests.
const (
	labelSample      = "sample"
	labelRefined     = "refined"
	labelSensitivity = "sensitivity"
	labelStates      = "states"
	labelObserved    = "observed"
	labelClusters    = "clusters"
	labelTransients  = "transients"
	labelMeanField   = "mean field"
	labelCompetition = "competition"
	labelWave        = "wave"
	labelHysteresis  = "hysteresis"
	labelSynchrony   = "synchrony"
	labelBranches    = "branches"
	labelStability   = "stability"
	labelDispersion  = "dispersion"
	labelUnsettled   = "unsettled"
)

// section is a place for findings in a summary.
type section int

const (
	aboutMeasures section = iota
	aboutDesign
	aboutBranches
	afterThresholds
	afterStatuses
)

// subjects says where each label's findings go, and how their sentences begin on the page.
// A label that is not here goes with the measures and begins with itself, so no finding is lost.
var subjects = map[string]struct {
	section section
	lead    string
}{
	labelSample:      {section: aboutDesign},
	labelRefined:     {section: aboutDesign},
	labelSensitivity: {section: aboutDesign},
	labelStates:      {section: aboutDesign, lead: "End states: "},
	labelObserved:    {lead: "The observable "},
	labelWave:        {lead: "On the line, "},
	labelHysteresis:  {lead: "In the first chain, "},
	labelSynchrony:   {lead: "As to synchrony, "},
	labelBranches:    {section: aboutBranches, lead: "Branches: "},
	labelStability:   {section: aboutBranches},
	labelDispersion:  {section: afterThresholds},
	labelUnsettled:   {section: afterStatuses},
}
