package linear

import (
	"fmt"
	"math"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/engine/internal/system/model"
)

// Remarks names the conserved totals, and says if the steady state is one of a family.
func (b *Branch) Remarks(parameters []float64) (remarks []string) {
	if _, err := b.System.DiffusionAt(parameters); err != nil {
		return nil
	}
	source, advice := "the first steady state found", "; a guess or start values choose another"
	if b.start != nil {
		source, advice = "the start", ""
	} else if b.System.Guess(parameters) != nil {
		source, advice = "the guess", ""
	}
	s, reference := b.steadyState(parameters), b.Reference(parameters)
	for _, law := range s.laws {
		remark := b.describe(law) + " is conserved"
		if reference != nil {
			remark += fmt.Sprintf(", and held at %.10g for each node, as in %s%s", floats.Dot(law.Weights, reference), source, advice)
		}
		remarks = append(remarks, remark)
	}
	if s.err == nil && b.problem(parameters).inFamily(s.values) {
		remarks = append(remarks, fmt.Sprintf("the steady states form a continuous family; the one analysed is that nearest to %s%s", source, advice))
	}
	return remarks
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
