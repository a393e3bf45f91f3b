package timeseries

import (
	"math"
	"math/bits"
	"math/cmplx"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"
)

// addPower adds a signal's power at each frequency above zero, and returns the sum of it.
func addPower(power []float64, fft *fourier.FFT, signal []float64) (total float64) {
	for k, c := range fft.Coefficients(nil, signal)[1:] {
		p := real(c)*real(c) + imag(c)*imag(c)
		power[k+1], total = power[k+1]+p, total+p
	}
	return total
}

// varies reports whether a signal changes by more than rounding.
func varies(low, high float64) bool { return high-low > 1e-12*max(math.Abs(low), math.Abs(high)) }

// MainHarmonic returns the multiple of the basic frequency that has the most power. The
// signals are of one length, evenly spaced over one period. Each counts alike, whatever its size.
func MainHarmonic(signals [][]float64) int {
	const mostHarmonics = 64 // several times the crests that a period is allowed
	power := make([]float64, min(mostHarmonics, len(signals[0])/2)+1)
	for _, signal := range signals {
		if !varies(floats.Min(signal), floats.Max(signal)) {
			continue
		}
		own := make([]float64, len(power))
		for k := 1; k < len(own); k++ {
			turn, phase, sum := cmplx.Rect(1, 2*math.Pi*(-float64(k)/float64(len(signal)))), complex(1, 0), complex(0, 0)
			for _, v := range signal {
				sum, phase = sum+phase*complex(v-signal[0], 0), phase*turn
			}
			own[k] = real(sum)*real(sum) + imag(sum)*imag(sum)
		}
		floats.AddScaled(power, 1/floats.Sum(own), own)
	}
	return max(1, floats.MaxIdx(power))
}

// MainFrequency returns the angular frequency of the highest peak in the spectra of some signals after a
// time, and the width of a spectral line. Each counts alike, whatever its size. Without enough turns it returns NaN.
//
// Each signal is rebuilt from its turns by half waves of a cosine. The spectrum is Welch's.
func MainFrequency(signals []Turns, from float64) (frequency, width float64) {
	const (
		fewestTurns    = 16
		samplesPerTurn = 4
		longest        = 512 // samples in a segment, so a line is a sixty-fourth of the usual frequency wide
	)
	// All are sampled alike, over the time that the one with the most turns has kept.
	var densest []point
	for i := range signals {
		if points := signals[i].after(from); len(points) > len(densest) && varies(signals[i].Range(from)) {
			densest = points
		}
	}
	if len(densest) < fewestTurns {
		return math.NaN(), math.NaN()
	}
	count := samplesPerTurn * len(densest)
	begin, spacing := densest[0].time, (densest[len(densest)-1].time-densest[0].time)/float64(count)
	size := min(longest, 1<<(bits.Len(uint(count))-1))
	fft, power, segment := fourier.NewFFT(size), make([]float64, size/2+1), make([]float64, size)
	for i := range signals {
		points := signals[i].after(from)
		if len(points) < 2 || !varies(signals[i].Range(from)) {
			continue
		}
		signal, own, total := rebuild(points, begin, spacing, count), make([]float64, len(power)), 0.0
		for first := 0; first+size <= count; first += size / 2 {
			mean := floats.Sum(signal[first:][:size]) / float64(size)
			for k := range segment {
				taper := math.Sin(math.Pi * float64(k) / float64(size))
				segment[k] = (signal[first+k] - mean) * taper * taper
			}
			total += addPower(own, fft, segment)
		}
		if total > 0 {
			floats.AddScaled(power, 1/total, own)
		}
	}
	k := min(max(1, floats.MaxIdx(power)), len(power)-2)
	// The vertex of the parabola through the logarithms, which is exact for a Gaussian line.
	below, peak, above := math.Log(power[k-1]), math.Log(power[k]), math.Log(power[k+1])
	shift := (above - below) / (4*peak - 2*below - 2*above)
	if !(math.Abs(shift) <= 1) {
		shift = 0
	}
	width = 2 * math.Pi / (float64(size) * spacing)
	return (float64(k) + shift) * width, width
}

func rebuild(points []point, begin, spacing float64, count int) []float64 {
	signal, next := make([]float64, count), 1
	for i := range signal {
		t := begin + float64(i)*spacing
		for next < len(points)-1 && points[next].time < t {
			next++
		}
		a, b := points[next-1], points[next]
		share := max(0, min(1, (t-a.time)/(b.time-a.time)))
		signal[i] = a.value + (b.value-a.value)*(1-math.Cos(math.Pi*share))/2
	}
	return signal
}
