package symmetric

import "golang.org/x/sys/cpu"

var vectorised = cpu.X86.HasAVX

// updateAVX is update, for a row whose length is a multiple of stride and sums that are zero.
//
//go:noescape
func updateAVX(row, v, w, u, p []float64, vi, wi, ui float64, sums *[stride]float64)

//go:noescape
func reflectAVX(rows *[width]float64, u []float64)

//go:noescape
func rotateAVX(row *[width]float64, tangent *float64, count, direction int)
