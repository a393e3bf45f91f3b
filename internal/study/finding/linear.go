package finding

import (
	"fmt"
	"math"
	"strings"

	"github.com/turingsweep/turingsweep/engine"
	"github.com/turingsweep/turingsweep/internal/numeric"
)

// Linear is what the report page says of the linear analysis.
type Linear struct {
	// State names the steady state that was analysed, and Parameter the first axis.
	State, Parameter string
	// First is nil if there is no threshold.
	First *Onset
	// Searched is set if thresholds were looked for. Refusal says why no grid point has an analysis, or is "".
	Searched bool
	Refusal  string
	// Unlike is set if the patches or their links differ so that no state stays uniform.
	Unlike bool
}

// Onset is the first of so many thresholds, with what a manifest lacks of it. A number that is not known is NaN.
type Onset struct {
	Threshold
	Count                                  int64
	GrowthSlope, Participation, ModeDegree float64
	// Carriers names the nodes on which the critical mode is largest, if some stand out.
	Carriers []string
}

func (l Linear) sentences() (sentences []string) {
	switch {
	case l.First != nil:
		sentences = l.describeOnset()
	case l.Refusal != "":
		sentences = []string{"There is no linear analysis: " + l.Refusal + "."}
	case l.Searched:
		sentences = []string{"No threshold of the " + l.State + " was found along " + l.Parameter + "."}
	}
	if l.Unlike {
		sentences = append(sentences, "The patches differ in their conditions or their links, "+
			"so the amplitude includes the difference that they impose, and is above zero even where no pattern forms.")
	}
	if l.Unlike && l.Refusal == "" {
		sentences[len(sentences)-1] += " The distance from the base state, " +
			"the steady state of the whole network, leaves that out."
	}
	return sentences
}

var consequences = map[engine.Criticality]string{
	engine.Supercritical: " It is supercritical: the amplitude grows from zero.",
	engine.Subcritical:   " It is subcritical: the amplitude jumps, and the pattern can last on the stable side.",
}

func (l Linear) describeOnset() []string {
	o := l.First
	opening := "The"
	if o.Count > 1 {
		opening = fmt.Sprintf("At the first of %d thresholds, the", o.Count)
	}
	if o.Fold {
		return []string{fmt.Sprintf("%s %s ends at a fold when %s %s %.10g. That is a tipping point: the system leaves for another state.",
			opening, l.State, l.Parameter, o.direction(), o.Threshold.Threshold)}
	}
	sentences := []string{fmt.Sprintf("%s %s becomes unstable when %s %s %.10g, through %s.%s",
		opening, l.State, l.Parameter, o.direction(), o.Threshold.Threshold, o.kind(),
		consequences[engine.Criticality(o.Criticality)])}
	if o.Eigenvalue == nil && numeric.Finite(o.Participation, o.ModeDegree) {
		sentences = append(sentences, o.describeEigenvector())
	}
	if o.Eigenvalue != nil && o.Mode > 0 && engine.Instability(o.Instability) != engine.LocalInstability {
		sentences = append(sentences, o.describeCriticalMode())
	}
	if o.showsFit() && !l.Unlike {
		sentences = append(sentences, fmt.Sprintf(
			"Near it, the simulated amplitude grows as the distance to the power %.3f ± %.3f.",
			o.Fit.Exponent, o.Fit.Error))
	}
	return sentences
}

func (o *Onset) direction() string {
	switch {
	case math.IsNaN(o.GrowthSlope):
		return "crosses"
	case o.GrowthSlope > 0:
		return "rises above"
	}
	return "falls below"
}

func (o *Onset) kind() string {
	instability := "Turing instability"
	if o.Eigenvalue == nil { // without modes, nothing says that dispersal is the cause
		instability = "instability"
	}
	switch engine.Instability(o.Instability) {
	case engine.StationaryInstability:
		return "a stationary " + instability
	case engine.OscillatoryInstability:
		return "an oscillatory " + instability
	case engine.LocalInstability:
		return "a local instability, which needs no dispersal"
	}
	return "an instability"
}

func (o *Onset) describeEigenvector() string {
	text := fmt.Sprintf("%s the critical eigenvector, of mean degree %.3g.", o.nodesCarry(), o.ModeDegree)
	if o.Frequency > 0 {
		text += fmt.Sprintf(" Its frequency is %.5g.", o.Frequency)
	}
	return text
}

func (o *Onset) describeCriticalMode() string {
	text := fmt.Sprintf("The critical mode is number %d, with Laplacian eigenvalue %.5g", o.Mode, *o.Eigenvalue)
	if o.Frequency > 0 {
		text += fmt.Sprintf(" and frequency %.5g", o.Frequency)
	}
	if o.Multiplicity > 1 {
		text += fmt.Sprintf("; that eigenvalue is %d-fold", o.Multiplicity)
	}
	text += fmt.Sprintf(". %s it, of mean degree %.3g", o.nodesCarry(), o.ModeDegree)
	if len(o.Carriers) == 1 {
		text += ": node " + o.Carriers[0]
	} else if len(o.Carriers) > 1 {
		text += ", above all the nodes " + strings.Join(o.Carriers, ", ")
	}
	return text + "."
}

func (o *Onset) nodesCarry() string {
	if o.Participation < 1.5 {
		return "About one node carries"
	}
	return fmt.Sprintf("About %.0f nodes carry", o.Participation)
}
