package finding

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/turingsweep/turingsweep/engine"
)

// Totals counts how the runs ended, and what the linear analysis found.
type Totals struct {
	Runs    int64            `json:"runs"`
	Status  map[string]int64 `json:"status"`
	Regime  map[string]int64 `json:"regime"`
	Extinct int64            `json:"extinct"`
	// Attractor counts the runs for which that was established.
	Attractor map[string]int64 `json:"attractor,omitempty"`
	// Points counts the grid points of all networks, and Instability those that could be analysed.
	Points      int64            `json:"points"`
	Instability map[string]int64 `json:"instability"`
	// Examples holds the first message of each status.
	Examples map[string]string `json:"examples,omitempty"`
}

// tally is one of those counts in words.
type tally struct {
	// label begins it in a summary, and lead on the page.
	label, lead string
	// whole, if not "", is the number that the parts add up to.
	whole, parts string
}

func (t tally) line() Line {
	if t.whole == "" {
		return Line{t.label, t.parts}
	}
	return Line{t.label, t.whole + ": " + t.parts}
}

func (t tally) sentence() string {
	if t.whole == "" {
		return t.lead + t.parts + "."
	}
	return t.lead + t.whole + ", of which " + t.parts + "."
}

func (t Totals) points() tally {
	parts := listCounts(t.Instability, slices.Sorted(maps.Keys(t.Instability)), map[string]string{
		string(engine.LocalInstability): " (unstable even without dispersal)",
	})
	return tally{label: "points", lead: "Grid points: ", whole: fmt.Sprint(t.Points), parts: parts}
}

func (t Totals) runs() tally {
	parts := listCounts(t.Status, engine.Statuses(), nil)
	return tally{label: "runs", lead: "Runs: ", whole: fmt.Sprint(t.Runs), parts: parts}
}

func (t Totals) exampleLines() (lines []Line) {
	for _, status := range engine.Statuses() {
		example := t.Examples[string(status)]
		if example != "" {
			lines = append(lines, Line{"", fmt.Sprintf("first %s: %s", status, example)})
		}
	}
	return lines
}

func (t Totals) endings() (all []tally) {
	if len(t.Regime) > 0 {
		parts := listCounts(t.Regime, slices.Sorted(maps.Keys(t.Regime)), nil)
		all = append(all, tally{label: "regimes", lead: "They end as follows: ", parts: parts})
	}
	if len(t.Attractor) > 0 {
		parts := listCounts(t.Attractor, engine.Attractors(), nil)
		all = append(all, tally{label: "attractors", lead: "Their attractors: ", parts: parts})
	}
	if t.Extinct > 0 {
		parts := fmt.Sprintf("in %d of %d runs", t.Extinct, t.Runs)
		all = append(all, tally{label: "extinction", lead: "A species died out ", parts: parts})
	}
	return all
}

// listCounts names those that are not zero, each with any gloss.
func listCounts[K ~string](counts map[string]int64, order []K, glosses map[K]string) string {
	var parts []string
	for _, key := range order {
		count := counts[string(key)]
		if count > 0 {
			parts = append(parts, fmt.Sprintf("%d %s%s", count, key, glosses[key]))
		}
	}
	return cmp.Or(strings.Join(parts, ", "), "none could be analysed")
}

// Unsettled says what not-converged means for runs of given durations.
type Unsettled struct {
	// Instant is set if nothing is averaged, and Ensemble if there are several runs at each grid point.
	Instant, Ensemble bool
}

// Label implements Finding.
func (Unsettled) Label() string { return labelUnsettled }

func (u Unsettled) statements() []statement {
	if u.Instant {
		return []statement{say("With average: 0, not-converged means that the last state could not be confirmed, " +
			"so all that is measured on it is in doubt.")}
	}
	leftOut := ""
	if u.Ensemble {
		leftOut = ", and the ensemble table leaves them out"
	}
	return []statement{
		say("The durations are given, so not-converged means that a run's averages had not been shown to settle " +
			"by its end."),
		say("Its amplitude, frequency and observables may not be long-time values%s.", leftOut),
		say("Its regime, extinctions and measures describe the time that was run, and still count."),
	}
}
