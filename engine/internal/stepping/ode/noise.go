package ode

import (
	"math"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/snapshot"
)

// NoiseBias estimates the relative error that a step causes in the variance of a noisy run, and so at most in its averages.
//
// Kicks before and after each step give a mode of rate λ the variance λ dt/tanh(λ dt) of the true one.
// The gain is the rate at which the noise multiplies. Unless it is smooth, that enters in first order.
func NoiseBias(dt, radius, gain float64, smooth bool) float64 {
	z := (radius + gain) * dt
	if smooth {
		return z * z / 3
	}
	return z*z/3 + gain*dt/2
}

// biasShare is the share of the tolerance that the step aims at.
const biasShare = 0.2

// NoiseRate returns one over the step whose bias is within its share of a tolerance.
func NoiseRate(radius, gain float64, smooth bool, tolerance float64) float64 {
	const loosest = 0.1
	allowed := biasShare * min(tolerance, loosest)
	if smooth {
		return (radius + gain) / math.Sqrt(3*allowed)
	}
	return (radius+gain)/math.Sqrt(3*allowed) + gain/(2*allowed)
}

// noiseController keeps the step near that of NoiseRate, as averaged over the run. A step that followed the path itself would bias it.
type noiseController struct {
	dt     float64
	limits Limits
}

// NoiseController returns a controller whose Restabilise is given the usual NoiseRate in place of the radius. It begins with this one.
func NoiseController(l Limits, rate float64) Controller {
	return &noiseController{dt: min(l.First(), 1/rate), limits: l}
}

func (c *noiseController) Step() float64  { return c.dt }
func (c *noiseController) Limits() Limits { return c.limits }

// Tolerates guards only against a step that has lost its stability, as in a rare excursion.
func (c *noiseController) Tolerates(defect float64) bool {
	const lost = 0.25
	return defect <= lost
}

func (c *noiseController) Accept(defect float64, _ int) bool {
	if !c.Tolerates(defect) {
		c.dt /= 2
	}
	return c.Tolerates(defect)
}

func (c *noiseController) Restabilise(rate func(floor float64) float64) {
	const slack = 1.2
	if dt := min(c.limits.Accurate, 1/rate(0), 2*c.dt); dt*slack < c.dt || dt > slack*c.dt {
		c.dt = dt
	}
}

func (c *noiseController) Refine(float64) {}

func (c *noiseController) Transfer(codec *snapshot.Codec) { codec.Floats(&c.dt) }
