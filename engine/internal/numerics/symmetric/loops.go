package symmetric

// The inner loops. Each has a twin in AVX assembly that does the same operations in the same order, so a
// result does not depend on the CPU. The conversions to float64 keep the compiler from fusing multiply-adds.

const (
	// stride is the number of partial sums in a row's scalar product.
	stride = 8
	// width is the number of vectors in a panel. One alone would take almost as long, as each rotation waits for the
	// one before.
	width = 16
)

// updateRow takes row i of a lower triangle, and subtracts its share of v wᵀ + w vᵀ. It then adds to p the
// products with u of that row, and of the column that mirrors it.
func updateRow(row, v, w, u, p []float64) {
	i := len(row) - 1
	v, w, u, p = v[:i+1], w[:i+1], u[:i+1], p[:i+1]
	var sums [stride]float64
	whole := i / stride * stride
	if vectorised {
		updateAVX(row[:whole], v, w, u, p, v[i], w[i], u[i], &sums)
	} else {
		update(row[:whole], v, w, u, p, v[i], w[i], u[i], &sums)
	}
	update(row[whole:i], v[whole:], w[whole:], u[whole:], p[whole:], v[i], w[i], u[i], &sums)
	row[i] -= 2 * v[i] * w[i]
	p[i] += ((sums[0] + sums[1]) + (sums[2] + sums[3])) + ((sums[4] + sums[5]) + (sums[6] + sums[7])) + row[i]*u[i]
}

func update(row, v, w, u, p []float64, vi, wi, ui float64, sums *[stride]float64) {
	v, w, u, p = v[:len(row)], w[:len(row)], u[:len(row)], p[:len(row)]
	for j, a := range row {
		a -= float64(vi*w[j]) + float64(wi*v[j])
		row[j] = a
		p[j] += float64(ui * a)
		sums[j%stride] += float64(a * u[j])
	}
}

// panel holds vectors side by side, as its columns.
type panel [][width]float64

// columns returns copies of the first so many.
func (p panel) columns(count int) [][]float64 {
	columns := make([][]float64, count)
	for c := range columns {
		columns[c] = make([]float64, len(p))
		for i := range p {
			columns[c][i] = p[i][c]
		}
	}
	return columns
}

// reflect multiplies the leading rows by I - u uᵀ. There is at least one.
func (p panel) reflect(u []float64) {
	if p = p[:len(u)]; vectorised {
		reflectAVX(&p[0], u)
		return
	}
	var along [width]float64
	for i, ui := range u {
		for c, x := range &p[i] {
			along[c] += float64(ui * x)
		}
	}
	for i, ui := range u {
		row := &p[i]
		for c, x := range &along {
			row[c] -= float64(ui * x)
		}
	}
}

// rotate applies a sweep's rotations to the leading rows if the direction is -1, and undoes them if it is 1.
// There is at least one.
func (p panel) rotate(tangents []float64, direction int) {
	p = p[:len(tangents)+1]
	row, angle := 0, 0
	if direction < 0 {
		row, angle = len(tangents), len(tangents)-1
	}
	if vectorised {
		rotateAVX(&p[row], &tangents[angle], len(tangents), direction)
		return
	}
	for range tangents {
		t := tangents[angle]
		square := float64(t * t)
		scale := 1 / (1 + square)
		cos, sin := (1-square)*scale, (t+t)*scale
		a, b := &p[row], &p[row+direction]
		for c, x := range a {
			a[c], b[c] = float64(cos*x)+float64(sin*b[c]), float64(cos*b[c])-float64(sin*x)
		}
		row, angle = row+direction, angle+direction
	}
}
