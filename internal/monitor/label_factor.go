package monitor

// WithBand returns the label, and those of the ends of its 95% band.
func (l Label) WithBand() []Label {
	labels := []Label{l}
	for _, end := range []struct{ suffix, text string }{{lowerSuffix, ", lower end of the 95% band"}, {upperSuffix, ", upper end of the 95% band"}} {
		own := l
		own.Name += end.suffix
		own.Text += end.text
		own.Reading = "The model gives a chance of 95% that the true value lies between the two ends of the band."
		if l.Shown != nil {
			own.Shown = &Shown{Text: l.Shown.Text + end.text, Units: l.Shown.Units, Reading: own.Reading, Factor: l.Shown.Factor}
		}
		labels = append(labels, own)
	}
	return labels
}

// Filtered returns the label of an estimate from the data up to each date.
func (l Label) Filtered(name string) Label {
	l.Name = name
	l.Text += ", filtered"
	l.Reading += " Each date uses only the data up to it, with parameters from the whole sample."
	return l
}

// Smoothed returns the label of an estimate from all the data.
func (l Label) Smoothed(name string) Label {
	l.Name = name
	l.Text += ", smoothed"
	l.Reading += " Each date uses later data too, so this is not what could be seen at the time."
	return l
}

// OfFactor returns the labels of a factor whose plain name is the filtered estimate.
func (l Label) OfFactor() []Label {
	return append(l.Filtered(l.Name).WithBand(), l.Smoothed(l.Name+"_smoothed").WithBand()...)
}
