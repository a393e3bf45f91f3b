package tables

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/turingsweep/turingsweep/engine"
	"github.com/turingsweep/turingsweep/internal/elementary"
	"github.com/turingsweep/turingsweep/internal/spec"
	"github.com/turingsweep/turingsweep/internal/study/finding"
	"github.com/turingsweep/turingsweep/internal/table"
	pb "github.com/turingsweep/turingsweep/proto/turingsweep/v1"
)

// The power law of the simulated amplitude in the distance from a threshold.

var fitColumns = []spec.Column{
	{Name: "exponent"},
	{Name: "exponent_error"},
	{Name: "fit_points", Whole: true},
	{Name: "fit_from"},
	{Name: "fit_to"},
}

func fitCells(f finding.Fit) table.Cells {
	if f.Points == 0 {
		return table.Cells{}
	}
	values := []float64{f.Exponent, f.Error, float64(f.Points), f.From, f.To}
	return table.Cells{Columns: columnNames(fitColumns), Values: values}
}

// FitOf returns the fit of a row of thresholds, which is zero if there is none.
func FitOf(r *table.Row) finding.Fit {
	v := r.Cells.Values
	if len(v) != len(fitColumns) {
		return finding.Fit{}
	}
	return finding.Fit{Exponent: v[0], Error: v[1], Points: int(v[2]), From: v[3], To: v[4]}
}

// amplitudeCurve collects a line's converged amplitudes by grid point, thinned if there are very many.
type amplitudeCurve struct {
	points []curvePoint
	thin   int64 // only points whose index has none of these bits are kept
	// checked is set unless all runs are of the first release, whose tables must stay as they were.
	checked bool
}

type curvePoint struct {
	index, unstableModes int64
	// value is the parameter's, and in a fit its distance from the threshold.
	value float64
	// Sums over the runs.
	runs, logAmplitude, relativeError float64
}

func (p curvePoint) meanLog() float64   { return p.logAmplitude / p.runs }
func (p curvePoint) meanError() float64 { return p.relativeError / p.runs }

func (c *amplitudeCurve) add(r *table.Row) {
	const most = 1 << 16 // points, or 3 MB
	amplitude := r.Result.GetAmplitude()
	if r.Point&c.thin != 0 || amplitude <= 0 || !unstable(r) {
		return
	}
	if len(c.points) == 0 || c.points[len(c.points)-1].index != r.Point {
		next := curvePoint{index: r.Point, unstableModes: r.Stability.GetUnstableModes(), value: r.Values[0]}
		c.points = append(c.points, next)
	}
	c.checked = c.checked || hasAttractorCell(r)
	p := &c.points[len(c.points)-1]
	p.runs++
	p.logAmplitude += math.Log(amplitude)
	p.relativeError += r.Result.GetAmplitudeError() / amplitude
	if len(c.points) > most {
		c.thin = 2*c.thin + 1
		c.points = slices.DeleteFunc(c.points, func(p curvePoint) bool { return p.index&c.thin != 0 })
	}
}

// fit uses the points on a threshold's unstable side, up to a distance of reach.
// The exponent is a limit, so it takes only the nearest: the two decades in which no
// further mode is unstable, or if those hold too few points, the first decade or three points.
func (c *amplitudeCurve) fit(t *pb.Threshold, reach float64) finding.Fit {
	const (
		fewest = 3     // two points have no scatter to show that the curve has left the law
		slack  = 1.001 // keeps a point that rounding puts just beyond a decade
	)
	var points []curvePoint
	for _, p := range c.points {
		p.value = originOf(t).Distance(p.value)
		if p.value > 0 && p.value < reach {
			points = append(points, p)
		}
	}
	slices.SortStableFunc(points, func(a, b curvePoint) int { return cmp.Compare(a.value, b.value) })
	if c.checked {
		points = beforeAnyJump(points, t)
		if len(points) < min(len(c.points), fewest) {
			return finding.Fit{}
		}
	}
	count := func(span float64, modes int64) (n int) {
		for n < len(points) && points[n].value <= slack*span*points[0].value && points[n].unstableModes <= modes {
			n++
		}
		return n
	}
	n := count(100, t.GetStability().GetMultiplicity())
	if n < fewest {
		n = min(len(points), max(fewest, count(10, math.MaxInt64)))
	}
	if n < 2 || points[0].value == points[n-1].value {
		return finding.Fit{}
	}
	return powerLaw(points[:n])
}

// beforeAnyJump returns the nearest points that lie on a branch which grows from zero at the threshold.
func beforeAnyJump(points []curvePoint, t *pb.Threshold) []curvePoint {
	// Such a branch starts as a power of the distance. The bounds on that leave room for its bending.
	const (
		flattest        = 1.0 / 8 // half the power without a cubic term
		steepest        = 2.0     // twice that of a transcritical crossing
		abovePrediction = 3       // a first point so many times the normal form's amplitude is on another branch
	)
	if len(points) == 0 || engine.Criticality(t.GetCriticality()) == engine.Subcritical {
		return nil
	}
	predicted := t.GetAmplitudeCoefficient() * math.Sqrt(points[0].value)
	if predicted > 0 && elementary.Exp(points[0].meanLog()) > abovePrediction*predicted {
		return nil
	}
	for i, p := range points[1:] {
		before := points[i]
		rise := p.meanLog() - before.meanLog()
		run := math.Log(p.value / before.value)
		slack := p.meanError() + before.meanError()
		if rise > steepest*run+slack || rise < flattest*run-slack {
			return points[:i+1]
		}
	}
	return points
}

// powerLaw fits a line in logarithms. Its error is the larger of two standard
// errors and the most that the runs' own errors could tilt it.
func powerLaw(points []curvePoint) finding.Fit {
	n := len(points)
	x, y := make([]float64, n), make([]float64, n)
	for i, p := range points {
		x[i] = math.Log(p.value)
		y[i] = p.meanLog()
	}
	intercept, slope := stat.LinearRegression(x, y, nil, false)
	mean, variance := stat.PopMeanVariance(x, nil)
	spread := variance * float64(n)
	var tilt, residuals float64
	for i, p := range points {
		residual := y[i] - intercept - slope*x[i]
		residuals += residual * residual
		tilt += math.Abs(x[i]-mean) * p.relativeError / p.runs / spread
	}
	standardError := math.Sqrt(residuals / float64(max(1, n-2)) / spread)
	return finding.Fit{
		Exponent: slope, Error: max(tilt, 2*standardError),
		Points: n, From: points[0].value, To: points[n-1].value,
	}
}
