package firms

import (
	"cmp"
	"fmt"

	"github.com/sysrisk/sysrisk/internal/monitor"
)

// Headline implements monitor.Labeller.
func (d *Definition) Headline() string { return systemIndicators[totalSRISK] }

// Labels implements monitor.Labeller.
func (d *Definition) Labels(input monitor.InputLabels) []monitor.Label {
	money := d.Units
	if first := d.Firms[0]; money == "" && first.Cap != "" && cmp.Or(first.CapScale, d.CapScale, 1) == 1 {
		money = input(d.size(first)).Units
	}
	system := d.systemLabels(money)
	if money == "" {
		system[totalSRISK].Reading += " It is in the units of the market values, which have not been named."
	}
	var labels []monitor.Label
	for position, label := range system {
		label.Name = systemIndicators[position]
		labels = append(labels, label)
	}
	own := d.firmLabels(money)
	for _, f := range d.Firms {
		daily := system[marketReturn]
		daily.Name = "return_" + f.Name
		daily.Text = "Return of " + f.Name
		labels = append(labels, daily)
		for position, label := range own {
			label.Name = f.indicator(position)
			label.Text += " of " + f.Name
			if label.Shown != nil {
				label = label.InPercent()
			}
			labels = append(labels, label)
		}
	}
	return labels
}

func percent(share float64) string { return fmt.Sprintf("%.4g%%", 100*share) }

// crisis puts the definition's in words.
func (d *Definition) crisis() string {
	return fmt.Sprintf("if the market fell by %s in six months", percent(d.MarketFall))
}

func (d *Definition) systemLabels(money string) [firstReturn]monitor.Label {
	return [...]monitor.Label{
		totalSRISK: {
			Text: "Capital shortfall in a crisis (SRISK)", Units: money, Risk: monitor.Higher,
			Reading: fmt.Sprintf("The capital that the firms would have to raise %s. One firm's surplus does not offset another's shortfall.", d.crisis()),
		},
		firmCount: {Text: "Firms in the total", Risk: monitor.Neither, Reading: "How many firms have an SRISK. The total jumps when one enters or leaves."},
		totalCap:  {Text: "Market value of the firms' equity", Units: money, Risk: monitor.Lower, Reading: "The sum over the firms in the total."},
		totalDebt: {Text: "Debt of the firms", Units: money, Risk: monitor.Higher, Reading: "The book liabilities of the firms in the total, from the last accounts that were due."},
		totalConnectedness: {
			Text: "Connectedness", Units: "%", Risk: monitor.Higher,
			Reading: "How much of the surprises in a firm's share price came from the other firms, on average over the last year. It also grows with the number of firms.",
		},
		connectedFirms: {Text: "Firms in the connectedness", Risk: monitor.Neither, Reading: "How many firms have all of the last 252 returns."},
		absorptionRatio: monitor.Label{
			Text: "Absorption ratio", Risk: monitor.Higher,
			Reading: "How much of the variance of the firms' share prices a few common factors explain. When it is high, a shock to one firm is a shock to all.",
		}.InPercent(),
		absorptionShift: {
			Text: "Shift in the absorption ratio", Units: "standard deviations", Risk: monitor.Higher,
			Reading: "The ratio of the last 15 days against that of the last year. Above 1, the firms have lately become more alike.",
		},
		absorptionFirms:  {Text: "Firms in the absorption ratio", Risk: monitor.Neither, Reading: "How many firms have all of the last 500 returns."},
		marketVolatility: {Text: "Volatility of the market", Units: "% a day", Risk: monitor.Higher, Reading: "The standard deviation that is expected of the next day's return."},
		marketReturn:     {Text: "Return of the market", Units: "% a day", Risk: monitor.Lower, Reading: "100 times the change in the logarithm of the price since the market's last day."},
	}
}

// firmLabels have texts that a firm's name can follow.
func (d *Definition) firmLabels(money string) [blockLen]monitor.Label {
	return [...]monitor.Label{
		ownSRISK: {Text: "SRISK", Units: money, Risk: monitor.Higher, Reading: fmt.Sprintf("The capital that the firm would have to raise %s. It is 0 if it has enough.", d.crisis())},
		ownCap:   {Text: "Market value", Units: money, Risk: monitor.Lower, Reading: "What all of the firm's shares are worth."},
		ownDebt:  {Text: "Debt", Units: money, Risk: monitor.Higher, Reading: "Its book liabilities, from the last accounts that were due."},
		ownVolatility: {
			Text: "Volatility", Units: "% a day", Risk: monitor.Higher, Reading: "The standard deviation that is expected of the next day's return.",
		},
		ownCorrelation: {
			Text: "Market correlation", Units: "on a scale of −1 to 1", Risk: monitor.Higher, Reading: "How closely its share is expected to follow the market on the next day.",
		},
		ownBeta: {Text: "Beta", Risk: monitor.Higher, Reading: "By how many percent its share is expected to fall when the market falls by 1%."},
		ownLRMES: monitor.Label{
			Text: "Crisis loss (LRMES)", Risk: monitor.Higher, Reading: fmt.Sprintf("How much of its market value the firm would lose %s.", d.crisis()),
		}.InPercent(),
		ownMES: {Text: "Bad-day loss (MES)", Units: "% a day", Risk: monitor.Higher, Reading: "Its share's mean loss on the market's 13 worst days of the last year."},
		ownDeltaCoVaR: {
			Text: "Delta-CoVaR", Units: "% a week", Risk: monitor.Higher,
			Reading: "How much worse a bad week is for all the firms together when this one has a bad week too, and not a usual one.",
		},
		ownDistance: {
			Text: "Distance to default", Units: "standard deviations", Risk: monitor.Lower, Reading: "How far the value of its assets can fall within a year before it is below its debt.",
		},
		ownPD: {
			Text: "Default probability", Units: "%", Risk: monitor.Higher,
			Reading: "What its distance to default implies for the next year. It ranks firms, but is not how often such firms fail.",
		},
		ownAssets: {Text: "Implied assets", Units: money, Risk: monitor.Neither, Reading: "The value of its assets that its share price implies."},
		ownAssetVolatility: monitor.Label{
			Text: "Asset volatility", Risk: monitor.Higher, Reading: "The standard deviation over a year of the value of its assets, as its share price implies it.",
		}.InPercent(),
		ownNet: {
			Text: "Net connectedness", Units: "percentage points", Risk: monitor.Neither, Reading: "Above 0, it sends more surprises to the other firms than it receives from them.",
		},
	}
}
