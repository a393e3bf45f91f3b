package linear

// Conditions tests the three sufficient conditions of Hata, Nakao and Mikhailov
// (preprint, Eqs. 12-14) for a model of three species. If all hold, raising the
// mobility of the given species leads to an oscillatory instability.
func (l *Local) Conditions(mobile int) (a, b, c bool) {
	i, j := (mobile+1)%3, (mobile+2)%3
	at := func(row, column int) float64 { return l.Jacobian[3*row+column] }
	a = at(i, i)+at(j, j) > l.Neutral()
	b = at(i, mobile)*at(mobile, i)+at(j, mobile)*at(mobile, j) < -l.Neutral()*l.ReactionRate()

	// The other two species' determinant, p s² - q s + r at Λ = -s, may have no root s > 0.
	di, dj := l.Diffusion[i], l.Diffusion[j]
	diagonal := func(k int) float64 { // what is zero but for rounding must not decide a sign
		if v := at(k, k); v > l.Neutral() || v < -l.Neutral() {
			return v
		}
		return 0
	}
	p, q, r := di*dj, diagonal(i)*dj+diagonal(j)*di, diagonal(i)*diagonal(j)-at(i, j)*at(j, i)
	switch {
	case di == 0 && dj == 0: // the conditions assume that one of them moves
	case p == 0:
		c = q*r <= 0 && (q != 0 || r != 0)
	default:
		c = r >= 0 && (q <= 0 || q*q < 4*p*r)
	}
	return a, b, c
}
