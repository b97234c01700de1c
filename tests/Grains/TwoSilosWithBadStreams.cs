using HierCache.Grains;
using HierCache.Grains.Streaming;
using Microsoft.Extensions.DependencyInjection;

namespace HierCache.Tests.Grains;

/// <summary>Two silos whose streams lose, repeat and delay events.</summary>
public sealed class TwoSilosWithBadStreams : TwoSilos
{
    private int _faults;

    public int Faults => _faults;

    protected override void ConfigureServices(IServiceCollection services)
    {
        var timeouts = new ReplayTimeouts
        {
            StreamTimeout = TimeSpan.FromMilliseconds(5),
            Lease = TimeSpan.FromSeconds(8),
        };
        services.AddSingleton(timeouts);
        services.AddSingleton<LocalQueue>(_ => new BadQueue(this));
    }

    private sealed class BadQueue(TwoSilosWithBadStreams cluster) : LocalQueue
    {
        // Three of the eight outcomes are faults.
        private const int Outcomes = 8;
        private const int Lost = 0;
        private const int Late = 1;
        private const int Repeated = 2;

        private readonly Random _random = new(1);

        protected override void Enqueue(StreamEvent item)
        {
            int outcome;
            lock (_random)
                outcome = _random.Next(Outcomes);

            if (outcome is Lost or Late or Repeated)
                Interlocked.Increment(ref cluster._faults);
            if (outcome is not (Lost or Late))
                base.Enqueue(item);
            if (outcome is Late or Repeated)
                Task.Delay(20).ContinueWith(_ => base.Enqueue(item), TaskScheduler.Default);
        }
    }
}
