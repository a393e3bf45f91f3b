package model

// WithoutModes returns the cause for which the system does not support Synchrony, or "".
func (s *System) WithoutModes() string {
	if obstacle, found := s.traitBeyond(analyses[Synchrony].handles); found {
		return traits[obstacle].cause
	}
	return ""
}
