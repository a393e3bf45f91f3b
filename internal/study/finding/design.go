package finding

import (
	"fmt"
	"strings"

	"github.com/turingsweep/turingsweep/internal/design"
	"github.com/turingsweep/turingsweep/internal/numeric"
)

// Sample says what kind of sample a sweep has, and what it came to.
type Sample struct {
	Grid *design.Grid
	// Thresholds holds, in rising order, the first of each sampled model that has one.
	Thresholds []float64
}

// Label implements Finding.
func (Sample) Label() string { return labelSample }

func (s Sample) statements() []statement {
	sample := s.Grid.Sample
	var names []string
	for _, name := range sample.Over {
		names = append(names, name.Name)
	}
	kind := sample.Kind
	if sample.Crossed {
		kind += fmt.Sprintf(", %d for each of %d base points", sample.Block(), sample.Base)
	}
	size := say("%d points over %s (%s)", sample.Count(), strings.Join(names, ", "), kind)
	if len(s.Thresholds) == 0 {
		return []statement{size}
	}
	quantile := func(q float64) float64 { return numeric.Quantile(s.Thresholds, q) }
	spread := say("%d have a threshold of %s: median %.6g, and nine in ten from %.6g to %.6g",
		len(s.Thresholds), s.Grid.Axes[0].Name, quantile(0.5), quantile(0.05), quantile(0.95))
	if s.Grid.Networks > 1 || len(s.Grid.Axes) > 1 {
		spread.text += " (on the first network, with any other axes at their first values)"
	}
	return []statement{
		size, spread, say("Any single threshold, branch or loop below is that of the first point that has one."),
	}
}

// Refinement says what refining a grid came to.
type Refinement struct {
	Grid *design.Grid
	// Points counts those of the first network, and Finest those of the last level.
	Points, Finest int64
	// Boundaries holds the values of up to MostListed of those, if there is one axis and one network.
	Boundaries []float64
}

// Label implements Finding.
func (Refinement) Label() string { return labelRefined }

func (r Refinement) statements() []statement {
	var sizes []string
	for _, a := range r.Grid.Axes {
		sizes = append(sizes, fmt.Sprint(a.Scale.Points))
	}
	percent := 100 * float64(r.Points) / float64(r.Grid.AxisPoints())
	all := []statement{
		say("%d points, which is %.3g%% of the finest grid of %s", r.Points, percent, strings.Join(sizes, " × ")),
	}
	switch {
	case r.Finest == 0:
		return append(all, say("No boundary was met. One that lies between the first points needs more of them."))
	case r.Finest == int64(len(r.Boundaries)):
		return append(all, say("the finest steps, where the outcome changes, lie on either side of %s = %s",
			r.Grid.Axes[0].Name, strings.Join(formatted("%.9g", r.Boundaries), ", ")))
	}
	return all
}

func formatted(format string, values []float64) (texts []string) {
	for _, v := range values {
		texts = append(texts, fmt.Sprintf(format, v))
	}
	return texts
}
