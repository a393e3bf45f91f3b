package linear

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/engine/internal/system/model"
	"github.com/turingsweep/turingsweep/internal/spec"
)

// Remarks names the conserved totals, and says if the steady state is one of a family.
// It speaks of the first parameters, and says where that does not hold for all the others.
func (b *Branch) Remarks(parameters []float64, others ...[]float64) (remarks []string) {
	if _, err := b.System.DiffusionAt(parameters); err != nil {
		return nil
	}
	source, advice := "the first steady state found", "; a guess or start values choose another"
	if b.start != nil {
		source, advice = "the start", ""
	} else if b.System.Guess(parameters) != nil {
		source, advice = "the guess", ""
	}
	s := b.steadyState(parameters)
	for _, law := range s.laws {
		remarks = append(remarks, b.describeLaw(law, parameters, others, source+advice))
	}
	if s.err == nil && b.problem(parameters).inFamily(s.values) {
		remarks = append(remarks, fmt.Sprintf("%s; the one analysed is that nearest to %s%s",
			spec.SteadyStatesFormFamily, source, advice))
	}
	return remarks
}

// describeLaw says that a total is conserved, and at what level its source holds it.
func (b *Branch) describeLaw(law model.Law, parameters []float64, others [][]float64, source string) string {
	total := b.describe(law)
	level := func(parameters []float64) string {
		if reference := b.Reference(parameters); reference != nil {
			return fmt.Sprintf("%.10g", floats.Dot(law.Weights, reference))
		}
		return ""
	}
	first, last, everywhere, constant := level(parameters), "", true, true
	for _, other := range others {
		last = level(other)
		constant = constant && last == first
		everywhere = everywhere && slices.ContainsFunc(b.Laws(other), func(l model.Law) bool { return b.describe(l) == total })
	}
	remark := total + " is conserved"
	if !everywhere {
		remark += " at the first grid point, though not at all of them"
	}
	course := fmt.Sprintf("goes from %s at the first grid point to %s at the last", first, last)
	switch {
	case first == "":
		return remark
	case !everywhere:
		return fmt.Sprintf("%s; its mean over the nodes is held at %s there, as in %s", remark, first, source)
	case constant:
		return fmt.Sprintf("%s, and its mean over the nodes is held at %s, as in %s", remark, first, source)
	case last == "" || last == first:
		course = fmt.Sprintf("is %s at the first grid point and varies over the grid", first)
	}
	return fmt.Sprintf("%s in each run; its mean over the nodes %s, as in %s", remark, course, source)
}

// describe writes a law's total, as in "a + 2 b".
func (b *Branch) describe(law model.Law) string {
	var total strings.Builder
	for i, weight := range law.Weights {
		if weight == 0 {
			continue
		}
		sign := " + "
		if weight < 0 {
			sign = " - "
		}
		total.WriteString(sign)
		if size := math.Abs(weight); size != 1 {
			fmt.Fprintf(&total, "%.7g ", size)
		}
		total.WriteString(b.System.Species[i])
	}
	return strings.TrimPrefix(total.String(), " + ") // the first weight is that of the pivot
}
