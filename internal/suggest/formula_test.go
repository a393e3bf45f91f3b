package suggest

import (
	"strings"
	"testing"
)

func TestASymbolIsOfferedOnlyForASlip(t *testing.T) {
	known := strings.Fields("I K k1 beta tau_e alpha1 gamma rate sigma_u sigma_v")
	for word, want := range map[string]string{
		"k": "K", "Beta": "beta", "gama": "gamma", "rtae": "rate", "sigmau": "sigma_u", "gamna": "gamma",
		"pi": "", "t": "", "k2": "", "eta": "", "zeta": "", "tau_i": "", "alpha2": "", "alpha": "", "sigma_w": "", "sigma_": "",
	} {
		if got := Symbol(word, known); got != answer(want, known) {
			t.Errorf("%s: got %q, want %q", word, got, want)
		}
	}
}

func TestAShortWordIsNotAnotherShortWord(t *testing.T) {
	if got, want := Hint("pi", []string{"I", "V"}), "; the choices are I, V"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
