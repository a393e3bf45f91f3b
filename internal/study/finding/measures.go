package finding

import (
	"cmp"
	"fmt"
	"math"

	"github.com/turingsweep/turingsweep/internal/design"
)

// Quantity is a column of numbers, summed up over the grid.
type Quantity struct {
	// Column is one of the table ensemble without its statistic, or of bifurcation or critical_modes.
	Column string
	// Observable is the user's name for what the column averages over time, or "" for a measure.
	Observable string
	Statistic  Statistic
	Digest
}

// Statistic is what stands for the runs at a grid point.
type Statistic int

// The statistics.
const (
	OnlyRun Statistic = iota
	Median
	MedianOfOK
	// Share is the mean of a column of zeros and ones.
	Share
)

// measures gives the label and the words of each measure's column.
var measures = map[string]struct{ label, words string }{
	"clusters":             {labelClusters, "number at the end"},
	"predator_amplitude":   {labelClusters, "predator amplitude at the end"},
	"transient_time":       {labelTransients, "duration, or the whole run if not over"},
	"transient_ended":      {labelTransients, "share of runs in which it is over"},
	"transient_amplitude":  {labelTransients, "predator amplitude during it"},
	"asymptotic_amplitude": {labelTransients, "predator amplitude after it"},
	"mean_field_distance":  {labelMeanField, "relative distance of the nodes from its stable branches"},
	"opposed_fraction":     {labelCompetition, "share of nodes with the prey on opposite sides of their steady states"},
	"prey_correlation":     {labelCompetition, "correlation of the prey"},
	"growth_rate":          {labelDispersion, "leading growth rate"},
}

// NodeRange is the extremes of an observable's time average over the nodes of the ok runs. They are NaN without any.
type NodeRange struct {
	Observable      string
	Lowest, Highest float64
}

// measured is what one measure, or all the observables, showed.
type measured struct {
	label      string
	grid       *design.Grid
	quantities []*Quantity
	ranges     []NodeRange
}

// Measured gathers quantities and ranges into a finding for each measure, and one for the observables.
func Measured(grid *design.Grid, quantities []*Quantity, ranges []NodeRange) (all []Finding) {
	byLabel := map[string]*measured{}
	with := func(label string) *measured {
		if byLabel[label] == nil {
			byLabel[label] = &measured{label: label, grid: grid}
			all = append(all, byLabel[label])
		}
		return byLabel[label]
	}
	for _, q := range quantities {
		label, _ := q.subject()
		m := with(label)
		m.quantities = append(m.quantities, q)
	}
	if len(ranges) > 0 {
		with(labelObserved).ranges = ranges
	}
	return all
}

func (q *Quantity) subject() (label, words string) {
	if q.Observable != "" {
		return labelObserved, q.Observable + ", averaged over time"
	}
	return measures[q.Column].label, measures[q.Column].words
}

func (m *measured) Label() string { return m.label }

func (m *measured) statements() (all []statement) {
	const noneOK = "no ok run has a value"
	for _, q := range m.quantities {
		_, words := q.subject()
		missing := "no run has a value"
		switch q.Statistic {
		case MedianOfOK:
			words += " (median of the ok runs)"
			missing = noneOK
		case Median:
			words += " (median)"
		}
		all = append(all, say("%s: %s", words, cmp.Or(q.describe(m.grid), missing)))
	}
	for _, r := range m.ranges {
		values := fmt.Sprintf("from %.4g to %.4g on the nodes of the ok runs", r.Lowest, r.Highest)
		if math.IsNaN(r.Lowest) {
			values = noneOK
		}
		all = append(all, say("%s, averaged over time: %s", r.Observable, values))
	}
	return all
}
