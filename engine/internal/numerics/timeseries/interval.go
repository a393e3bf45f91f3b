package timeseries

import (
	"math"

	"gonum.org/v1/gonum/stat"
)

// Level is the share of cases in which the interval of a time average holds the long-time mean. It is the same for all
// of them. A caller that needs more certainty multiplies the half-width by a factor of its own.
const Level = 0.99

// BatchMeans returns the mean of a record from those of its consecutive batches, and the half-width of its interval:
//
//	halfWidth = t(n−1) s / √n
//
// Here s is the standard deviation of the n batches, and t is Student's quantile at Level. The batches must be of one
// length, and much longer than the signal's memory. With fewer than two, the half-width is +Inf.
func BatchMeans(means []float64) (mean, halfWidth float64) {
	n := len(means)
	if n < 2 {
		return stat.Mean(means, nil), math.Inf(1)
	}
	return stat.Mean(means, nil), interval(StandardError(means), n-1)
}

// StandardError returns that of the mean of two or more batches, s/√n. It is for a test that sets its own level.
func StandardError(means []float64) float64 {
	return math.Sqrt(max(0, stat.Variance(means, nil)) / float64(len(means)))
}

// interval returns the half-width at Level for a standard error that was estimated with some degrees of freedom.
func interval(standardError float64, freedom int) float64 {
	return student(freedom) * standardError
}

// studentTable holds Student's two-sided quantile at Level for 1 to 30 degrees of freedom.
var studentTable = [...]float64{
	63.656741, 9.924843, 5.840909, 4.604095, 4.032143, 3.707428, 3.499483, 3.355387, 3.249836, 3.169273,
	3.105807, 3.054540, 3.012276, 2.976843, 2.946713, 2.920782, 2.898231, 2.878440, 2.860935, 2.845340,
	2.831360, 2.818756, 2.807336, 2.796940, 2.787436, 2.778715, 2.770683, 2.763262, 2.756386, 2.749996,
}

// student returns Student's two-sided quantile at Level, to six digits. That of gonum has last digits that depend on
// the CPU. Beyond the table it is Fisher's expansion about the normal quantile, in powers of 1/freedom.
func student(freedom int) float64 {
	if freedom <= len(studentTable) {
		return studentTable[freedom-1]
	}
	const (
		z  = 2.5758293035489 // the normal quantile at Level
		zz = z * z
		g1 = z * (zz + 1) / 4
		g2 = z * ((5*zz+16)*zz + 3) / 96
		g3 = z * (((3*zz+19)*zz+17)*zz - 15) / 384
		g4 = z * ((((79*zz+776)*zz+1482)*zz-1920)*zz - 945) / 92160
	)
	n := float64(freedom)
	return z + (g1+(g2+(g3+g4/n)/n)/n)/n
}
