package finding

import (
	"fmt"
	"math"
	"strings"

	"github.com/turingsweep/turingsweep/engine"
)

// Synchrony sums up that measure.
type Synchrony struct {
	// Of the grid Points, a single patch is Moving at so many. Attractors counts those by what it moves on.
	Points, Moving int64
	Attractors     map[engine.Attractor]int64
	// Each point that moves counts in one of these.
	Stable, Unstable, Neutral, WithoutModes, Unknown int64
	// Reason is the message of the first unknown point.
	Reason string
	// Split is set if some network falls into parts.
	Split bool

	Crossings int64
	First     SynchronyLoss
}

// SynchronyLoss is a row of the table synchrony_thresholds.
type SynchronyLoss struct {
	Parameter        string
	Threshold, Error float64
	UnstableBelow    bool
	Kind             string
	Mode, Eigenvalue float64
}

// Label implements Finding.
func (Synchrony) Label() string { return labelSynchrony }

func (s Synchrony) statements() []statement {
	if s.Moving == 0 {
		return []statement{
			say("a single patch rests or diverges at every grid point, so there is no uniform motion to analyse"),
		}
	}
	count := func(list []string, what string, points int64) []string {
		if points == 0 {
			return list
		}
		return append(list, fmt.Sprintf("%s at %d", what, points))
	}
	var kinds, verdicts, clauses []string
	for _, kind := range engine.Attractors() {
		kinds = count(kinds, string(kind), s.Attractors[kind])
	}
	verdicts = count(verdicts, "stable", s.Stable)
	verdicts = count(verdicts, "unstable", s.Unstable)
	verdicts = count(verdicts, "neutral to within the error", s.Neutral)

	add := func(wanted bool, format string, values ...any) {
		if wanted {
			clauses = append(clauses, fmt.Sprintf(format, values...))
		}
	}
	add(kinds != nil, "a single patch is %s of %d grid points", strings.Join(kinds, " and "), s.Points)
	add(verdicts != nil, "the uniform motion is %s", strings.Join(verdicts, " and "))
	add(s.Crossings == 1, "%v", s.First)
	add(s.Crossings > 1, "at the first of %d thresholds, %v", s.Crossings, s.First)
	add(s.Unknown > 0, "exponents are missing at %d of %d grid points, at the first because %s",
		s.Unknown, s.Points, s.Reason)
	add(s.WithoutModes > 0, "at %d there is only the curve, and no threshold, "+
		"as the network is too large for its spectrum or has no edges", s.WithoutModes)
	add(s.Split, "a network falls into parts, and stability is that within each")
	return []statement{{text: strings.Join(clauses, "; ")}}
}

var lossKinds = map[string]string{
	"plus-one":  "a multiplier passes +1",
	"minus-one": "a multiplier passes -1",
	"complex":   "complex multipliers leave the unit circle",
	"blowout":   "a transverse Lyapunov exponent passes zero",
	"jump":      "the patch changes its attractor",
}

// String gives the threshold down to the second digit of its error.
func (l SynchronyLoss) String() string {
	const (
		errorDigits = 2
		mostDigits  = 10 // as for the thresholds of a steady state
	)
	direction := "rises above"
	if l.UnstableBelow {
		direction = "falls below"
	}
	decades := math.Floor(math.Log10(math.Abs(l.Threshold))) - math.Floor(math.Log10(l.Error))
	digits := int(max(errorDigits, min(mostDigits, errorDigits+decades)))
	return fmt.Sprintf("synchrony is lost as %s %s %.*g ± %.2g, where %s (mode %.0f, Laplacian eigenvalue %.5g)",
		l.Parameter, direction, digits, l.Threshold, l.Error, lossKinds[l.Kind], l.Mode, l.Eigenvalue)
}
