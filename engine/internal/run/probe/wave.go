package probe

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/internal/spec"
)

func init() {
	register(spec.MeasureKind{
		Kind: spec.Kind[Options]{Name: "wave"}, Rank: 4, With: func(t spec.Topology) bool { return t.Kind == "continuum" },
		Select: func(o *Options, _ []string) { o.Wave = true }, Selected: func(o Options) bool { return o.Wave },
		Layout: func(Options, []string) []Table { return waveLayout },
	}, newWave)
}

var waveLayout = []Table{{Columns: []Column{
	{Name: "wavelength"}, {Name: "wave", Levels: []string{"standing", "mixed", "travelling"}}, {Name: "wave_speed"},
}}}

// wave follows the strongest Fourier component of a periodic line. Its
// coefficient runs round a circle in a travelling wave, and along a line in a standing one.
type wave struct {
	*recentFrames
	Setting
}

func newWave(_ Options, s Setting) probe {
	const frames = 128 // four cycles
	return wave{newRecentFrames(frameAngle/s.Rate, frames, s.Species*len(s.Degrees)), s}
}

func (p wave) report(end Ending) [][]float64 {
	nodes := len(p.Degrees)
	if end.Uniform || nodes < 3 {
		return [][]float64{{math.NaN(), math.NaN(), math.NaN()}}
	}
	frames, fft, count := p.close(end), fourier.NewFFT(nodes), nodes/2+1
	power, coefficients := make([]float64, p.Species*count), make([][]complex128, len(frames))
	for i, f := range frames {
		for s := range p.Species {
			coefficients[i] = append(coefficients[i], fft.Coefficients(nil, ofSpecies(f.values, p.Species, s))...)
		}
		for k, c := range coefficients[i] {
			if k%count > 0 {
				power[k] += real(c)*real(c) + imag(c)*imag(c)
			}
		}
	}
	strongest := floats.MaxIdx(power)
	wavelength := p.Length / float64(strongest%count)
	var swept, possible, angle float64
	for i := 1; i < len(frames); i++ {
		a, b := coefficients[i-1][strongest], coefficients[i][strongest]
		swept, possible = swept+imag(cmplx.Conj(a)*b), possible+cmplx.Abs((a+b)/2)*cmplx.Abs(b-a)
		angle += cmplx.Phase(b / a)
	}
	const standing, mixed, travelling = 0, 1, 2
	const alongLine, roundCircle = 0.1, 0.98 // shares of the area that a circle would sweep
	switch circling := math.Abs(swept) / possible; {
	case !end.Oscillating || circling < alongLine:
		return [][]float64{{wavelength, standing, 0}}
	case circling > roundCircle:
		return [][]float64{{wavelength, travelling, -angle / (end.Time - frames[0].time) * wavelength / (2 * math.Pi)}}
	}
	return [][]float64{{wavelength, mixed, math.NaN()}}
}
