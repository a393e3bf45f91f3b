//go:build !amd64

package symmetric

var vectorised = false

func updateAVX(_, _, _, _, _ []float64, _, _, _ float64, _ *[stride]float64) { panic("no AVX") }
func reflectAVX(*[width]float64, []float64)                                  { panic("no AVX") }
func rotateAVX(*[width]float64, *float64, int, int)                          { panic("no AVX") }
