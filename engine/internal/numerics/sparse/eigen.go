package sparse

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/dense"
	"github.com/turingsweep/turingsweep/internal/numeric"
)

// Resolution is the share of a matrix's Radius to which its eigenvalues are found.
const Resolution = 1e-12

var errUnresolved = errors.New("the leading eigenvalue did not converge")

// Rightmost returns the eigenvalue with the largest real part. If admit is not nil, it is a projection on a space that m keeps,
// and only that space counts. The vector is nil if it cannot be found.
func (m Matrix) Rightmost(admit func([]float64)) (dense.Eigen, error) {
	radius := cmp.Or(m.Radius(), 1)
	if admit != nil {
		return rightmost(len(m), radius, func(v []float64) []float64 {
			admitted := slices.Clone(v)
			admit(admitted)
			image := m.Times(admitted)
			floats.AddScaled(image, 2*radius, floats.SubTo(admitted, admitted, v)) // the rest decays faster than anything
			return image
		})
	}
	// Down a river the matrix is far from normal, but triangular. Its blocks alone have its eigenvalues without loss.
	blocks, best, at := m.blocks(), dense.Eigen{}, -1
	for k, block := range blocks {
		found, err := rightmost(len(block), radius, m.part(block).Times)
		if err != nil {
			return dense.Eigen{}, err
		}
		if at < 0 || real(found.Value) >= real(best.Value)-Resolution*radius {
			best, at = found, k
		}
	}
	best.Vector = m.extend(best, blocks[at], slices.Concat(blocks[at+1:]...))
	return best, nil
}

// blocks returns the strongly connected sets of rows, by Tarjan's method. Each depends only on those before it.
func (m Matrix) blocks() (blocks [][]int32) {
	var open []int32
	low := make([]int, len(m)) // 0 until it is seen
	var visit func(i int32)
	visit = func(i int32) {
		open = append(open, i)
		depth := len(open)
		low[i] = depth
		for _, e := range m[i] {
			if e.Value == 0 {
				continue
			} else if low[e.Column] == 0 {
				visit(e.Column)
			}
			low[i] = min(low[i], low[e.Column])
		}
		if low[i] == depth {
			for _, member := range open[depth-1:] {
				low[member] = math.MaxInt
			}
			blocks, open = append(blocks, slices.Sorted(slices.Values(open[depth-1:]))), open[:depth-1]
		}
	}
	for i := range m {
		if low[i] == 0 {
			visit(int32(i))
		}
	}
	return blocks
}

// part returns the matrix of some rows and their columns, in that order.
func (m Matrix) part(rows []int32) Matrix {
	place, part := make(map[int32]int32, len(rows)), make(Matrix, len(rows))
	for k, i := range rows {
		place[i] = int32(k)
	}
	for k, i := range rows {
		for _, e := range m[i] {
			if column, in := place[e.Column]; in {
				part[k] = append(part[k], Entry{column, e.Value})
			}
		}
		slices.SortFunc(part[k], byColumn)
	}
	return part
}

func byColumn(a, b Entry) int { return cmp.Compare(a.Column, b.Column) }

// extend returns a block's eigenvector as one of the whole, with what it drives in the later rows.
func (m Matrix) extend(of dense.Eigen, block, later []int32) (vector [2][]float64) {
	driven := make([]float64, 2*len(later))
	for part := range vector {
		vector[part] = make([]float64, len(m))
		for k, i := range block {
			vector[part][i] = of.Vector[part][k]
		}
		image := m.Times(vector[part])
		for k, i := range later {
			driven[2*k+part] = image[i]
		}
	}
	if floats.Norm(driven, 1) == 0 {
		return vector
	}
	// The real and imaginary parts of each unknown lie side by side.
	doubled := make(Matrix, len(driven))
	for k, row := range m.part(later) {
		for part := range int32(2) {
			entries := []Entry{{int32(2*k) + 1 - part, imag(of.Value) * float64(1-2*part)}}
			for _, e := range row {
				entries = append(entries, Entry{2*e.Column + part, e.Value})
			}
			slices.SortFunc(entries, byColumn)
			doubled[2*k+int(part)] = entries
		}
	}
	response := doubled.Resolvent(real(of.Value))(driven)
	if response == nil {
		return [2][]float64{}
	}
	for k, i := range later {
		vector[0][i], vector[1][i] = response[2*k], response[2*k+1]
	}
	return vector
}

// rightmost is Arnoldi's method, restarted as in Stewart's Krylov-Schur. A small matrix is written out instead.
func rightmost(n int, radius float64, times func([]float64) []float64) (dense.Eigen, error) {
	const size, kept, largestDense, mostRestarts = 48, 16, 200, 600
	if n <= largestDense {
		return writtenOut(n, times)
	}
	rng, next := numeric.Random(1), make([]float64, n)
	var basis, images [][]float64
	for range mostRestarts {
		for len(basis) < size {
			// Where the space is invariant, it goes on in a new direction.
			if before := floats.Norm(next, 2); !(dense.Orthonormalise(next, basis)[len(basis)] > Resolution*before) {
				for i := range next {
					next[i] = rng.NormFloat64()
				}
				continue
			}
			basis, images = append(basis, next), append(images, times(next))
			next = slices.Clone(images[len(images)-1])
		}
		projected := mat.NewDense(size, size, nil)
		projected.Apply(func(i, j int, _ float64) float64 { return floats.Dot(basis[i], images[j]) }, projected)
		pairs := eigenpairs(projected)
		if pairs == nil {
			break
		}
		best := dense.Eigen{Value: pairs[0].Value, Vector: [2][]float64{dense.Combine(basis, pairs[0].Vector[0]), dense.Combine(basis, pairs[0].Vector[1])}}
		// All residuals lie along the next Krylov vector. Taking that from the best one keeps rounding from building up.
		re, im := residual(best, times)
		if next = re; floats.Norm(im, 2) > floats.Norm(re, 2) {
			next = im
		}
		if floats.Norm(next, 2) <= Resolution*radius {
			return best, nil
		}
		basis, images = compress(basis, images, pairs, kept)
	}
	if n <= 8*largestDense {
		return writtenOut(n, times)
	}
	return dense.Eigen{}, errUnresolved
}

func writtenOut(n int, times func([]float64) []float64) (dense.Eigen, error) {
	m := mat.NewDense(n, n, nil)
	for j := range n {
		unit := make([]float64, n)
		unit[j] = 1
		m.SetCol(j, times(unit))
	}
	if pairs := eigenpairs(m); pairs != nil {
		return pairs[0], nil
	}
	return dense.Eigen{}, errUnresolved
}

// eigenpairs returns one of each conjugate pair, from the right, or nil.
func eigenpairs(m *mat.Dense) []dense.Eigen {
	pairs := dense.Eigenpairs(m)
	slices.SortStableFunc(pairs, func(a, b dense.Eigen) int { return cmp.Compare(real(b.Value), real(a.Value)) })
	return pairs
}

func residual(e dense.Eigen, times func([]float64) []float64) (re, im []float64) {
	re, im = times(e.Vector[0]), times(e.Vector[1])
	for i := range re {
		rest := complex(re[i], im[i]) - e.Value*complex(e.Vector[0][i], e.Vector[1][i])
		re[i], im[i] = real(rest), imag(rest)
	}
	return re, im
}

// compress keeps the span of the first few pairs.
func compress(basis, images [][]float64, pairs []dense.Eigen, most int) (newBasis, newImages [][]float64) {
	const dependent = 1e-8
	var kept [][]float64
	for _, pair := range pairs {
		if len(kept) >= most {
			break
		}
		for _, weights := range pair.Vector {
			if dense.Orthonormalise(weights, kept)[len(kept)] > dependent {
				kept, newBasis, newImages = append(kept, weights), append(newBasis, dense.Combine(basis, weights)), append(newImages, dense.Combine(images, weights))
			}
		}
	}
	return newBasis, newImages
}
