package finding

import (
	"fmt"
	"strings"

	"github.com/turingsweep/turingsweep/internal/numeric"
)

// Sensitivity holds the Sobol indices of each quantity that was asked for.
type Sensitivity []Response

// Response sums up the sets of indices of one quantity. It has one for each point of the axes.
type Response struct {
	// Indices is the first set that has any, and is nil if none has. It lies At this place, and has this Basis.
	Indices []Index
	At      []Coordinate
	Basis   Basis
	// Of the Runs of all Sets, so many are Unused.
	Sets, Runs, Unused int64
}

// Index holds those of one sampled name, each followed by the ends of its interval.
type Index struct {
	Name              string
	FirstOrder, Total [3]float64
}

// Basis is what one set of indices rests on.
type Basis struct {
	Quantity string
	// Of the Runs, so many are NotOK, and so many others are Valueless. Of the former, so many are Tolerated, and
	// count all the same: through the ensemble table if ViaEnsemble is set, and otherwise for their given durations.
	Runs, NotOK, Valueless, Tolerated int64
	ViaEnsemble                       bool
	// Of the sample's base Points, so many have all their values.
	Points, PointsUsed int64
	Verdict            Verdict
}

// Verdict says whether a set has indices.
type Verdict int

// The verdicts.
const (
	Estimated Verdict = iota
	TooFewPoints
	WithinError
)

// String returns the message of the set's rows.
func (b Basis) String() string {
	const trusted = 64 // base points, from which on the tests find that the intervals cover as they should
	var said []string
	add := func(wanted bool, format string, values ...any) {
		if wanted {
			said = append(said, fmt.Sprintf(format, values...))
		}
	}
	leftOut := b.NotOK - b.Tolerated
	partial := leftOut+b.Valueless > 0
	add(partial, "of %d runs, %d are not ok and %d have no %s, so %d of %d base points count",
		b.Runs, leftOut, b.Valueless, b.Quantity, b.PointsUsed, b.Points)
	add(b.Tolerated > 0 && b.ViaEnsemble, "%d of %d runs are not ok, and count only as they do in that table",
		b.Tolerated, b.Runs)
	add(b.Tolerated > 0 && !b.ViaEnsemble,
		"%d of %d runs are not-converged, so the indices are of the values at the given times", b.Tolerated, b.Runs)
	add(b.Verdict == TooFewPoints, "that is too few for any index")
	add(b.Verdict == WithinError, "%s varies by no more than its own error, so it has no indices", b.Quantity)
	add(b.Verdict == Estimated && partial, "the indices describe only those, and not the whole ranges")
	add(b.Verdict == Estimated && b.PointsUsed < trusted,
		"with fewer than %d base points the intervals can be too narrow", trusted)
	return strings.Join(said, "; ")
}

// Label implements Finding.
func (Sensitivity) Label() string { return labelSensitivity }

func (s Sensitivity) statements() (all []statement) {
	for _, r := range s {
		all = append(all, r.statement())
	}
	return all
}

func (r Response) statement() statement {
	const mostShown = 8 // names; the table has the rest
	heading := "of " + r.Basis.Quantity
	if r.Sets > 1 && len(r.At) > 0 {
		where := strings.Join(describeCoordinates(r.At), ", ")
		heading += fmt.Sprintf(" at %s (the table has %d such sets)", where, r.Sets)
	}
	var items []string
	order := numeric.Falling(len(r.Indices), func(k int) float64 { return r.Indices[k].Total[0] })
	for _, k := range order[:min(len(order), mostShown)] {
		index := r.Indices[k]
		items = append(items, fmt.Sprintf("%s: total %s, first order %s",
			index.Name, withInterval(index.Total), withInterval(index.FirstOrder)))
	}
	if len(order) > mostShown {
		items = append(items, fmt.Sprintf("and %d more, with smaller totals", len(order)-mostShown))
	}
	message := r.Basis.String()
	if message != "" {
		items = append(items, message)
	}
	if r.Sets > 1 && r.Unused > 0 {
		items = append(items, fmt.Sprintf(
			"over all sets, %d of %d runs are not ok or have no value; see the column message", r.Unused, r.Runs))
	}
	return statement{text: heading + ":", items: items}
}

func withInterval(v [3]float64) string { return fmt.Sprintf("%.3f (%.3f to %.3f)", v[0], v[1], v[2]) }
