package service

import (
	"context"
	"sync"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/sysrisk/sysrisk/internal/access"
	"github.com/sysrisk/sysrisk/internal/access/signon"
	"github.com/sysrisk/sysrisk/internal/jobs"
)

// newProvider returns nil without single sign-on.
func newProvider(config Config, registry *prometheus.Registry) *signon.Provider {
	if config.SignOn == nil {
		return nil
	}
	provider := signon.New(*config.SignOn, config.Logger)
	registry.MustRegister(prometheus.NewGaugeFunc(prometheus.GaugeOpts{
		Name: "sysrisk_identity_provider_up", Help: "Whether this server's last reading of the identity provider succeeded.",
	}, func() float64 {
		if provider.Reachable() {
			return 1
		}
		return 0
	}))
	return provider
}

// lastSaveLimit keeps a database that is away from delaying a stop.
const lastSaveLimit = 2 * time.Second

// keepAccess stores the tokens' uses and follows the provider, if there is one, until stop is called.
func keepAccess(ctx context.Context, config Config, keyring *access.Keyring, provider *signon.Provider) (stop func()) {
	const task = "record the last use of tokens"
	lasting := context.WithoutCancel(ctx)
	ctx, cancel := context.WithCancel(lasting)
	var running sync.WaitGroup
	running.Go(func() { jobs.Repeat(ctx, config.Logger, access.SaveUsesEvery, task, keyring.SaveUses) })
	if provider != nil {
		running.Go(func() { provider.Run(ctx) })
	}
	return func() {
		cancel()
		running.Wait()
		ctx, cancel := context.WithTimeout(lasting, lastSaveLimit)
		defer cancel()
		if err := keyring.SaveUses(ctx); err != nil {
			config.Logger.Warn("could not "+task, "error", err)
		}
	}
}
