using HierCache.Caching;
using HierCache.Caching.Storage;
using HierCache.Scenarios;
using HierCache.Workloads;

namespace HierCache.Simulation.Replay;

/// <summary>What reading a workload found out, for the result.</summary>
internal sealed record WorkloadSummary(long WarmupRequests, double CountedSeconds, InputSummary Input)
{
    public bool HasSizes { get; init; } = true;
}

/// <summary>Turns a scenario's workload into batches of requests that are dealt to its edges.</summary>
internal sealed class BatchReader : IDisposable
{
    private readonly AccessReader _reader;
    private readonly EdgeAssigner _dealer;
    private readonly Access[] _accesses = new Access[2048];
    private readonly long _warmupRequests;
    private readonly double _warmupSeconds;
    private readonly long _limit;
    private ReadOnlyMemory<Access> _unread;
    private long _read;
    private long? _firstCounted;
    private double _firstCountedTime;
    private double _lastTime;

    public BatchReader(Scenario scenario, long warmupRequests)
    {
        _warmupRequests = warmupRequests;
        _warmupSeconds = scenario.Warmup.Seconds;
        _limit = scenario.Workload.Limit;
        _reader = scenario.OpenSource();
        try
        {
            CheckTraits(scenario);
            _dealer = new EdgeAssigner(
                _reader,
                scenario.Tree.EdgeNames(),
                scenario.Workload.Assign,
                scenario.Workload.Overlap,
                scenario.Seed
            );
        }
        catch
        {
            _reader.Dispose();
            throw;
        }
    }

    public NextUseTable? Future { get; init; }

    public double? Progress => _reader.Progress;

    public long RequestsRead => _read;

    /// <summary>Valid once all is read.</summary>
    public WorkloadSummary Summary =>
        _firstCounted is { } warmup
            ? new WorkloadSummary(warmup, _lastTime - _firstCountedTime, _reader.Input)
            {
                HasSizes = _reader.Traits.HasFlag(Traits.Sizes),
            }
            : throw new BadInputException(
                $"warmup: it takes all {_read:N0} requests of the workload, and leaves none to count"
            );

    /// <summary>Fills the buffer, short only where the warm-up or the workload ends. Null at the end.</summary>
    public Batch? Read(Memory<Request> buffer)
    {
        var filled = 0;
        var startsCounting = false;
        while (filled < buffer.Length && (!_unread.IsEmpty || Refill()))
        {
            var next = _unread.Span[..Math.Min(_unread.Length, buffer.Length - filled)];
            if (_firstCounted is null && WarmupIn(next) is var warmup && warmup < next.Length)
            {
                if (warmup > 0)
                    next = next[..warmup];
                else if (filled > 0)
                    break;
                else
                    (_firstCounted, _firstCountedTime, startsCounting) = (_read, next[0].Time, true);
            }

            _dealer.Deal(next, buffer.Span[filled..]);
            filled = filled + next.Length;
            _read = _read + next.Length;
            _lastTime = next[^1].Time;
            _unread = _unread[next.Length..];
        }

        Future?.Mark(buffer.Span[..filled]);
        return filled == 0 ? null : new Batch(buffer[..filled], startsCounting);
    }

    public void Dispose() => _reader.Dispose();

    private bool Refill() =>
        _read < _limit
        && !(
            _unread = _accesses.AsMemory(
                0,
                _reader.Read(_accesses.AsSpan(0, (int)Math.Min(_accesses.Length, _limit - _read)))
            )
        ).IsEmpty;

    private int WarmupIn(ReadOnlySpan<Access> accesses)
    {
        var count = (int)Math.Clamp(_warmupRequests - _read, 0, accesses.Length);
        while (count < accesses.Length && accesses[count].Time < _warmupSeconds)
            count++;
        return count;
    }

    private void CheckTraits(Scenario scenario)
    {
        if (
            !_reader.Traits.HasFlag(Traits.Sizes)
            && scenario.Tree.Caches.FirstOrDefault(cache => NeedsSizes(cache.Settings)) is { } sized
        )
        {
            throw new BadInputException(
                $"the trace has no object sizes, so it cannot fill cache '{sized.Name}', which is set up in bytes. Give capacity in objects (1000 objects) and no size limits, or name the size column with --columns size=NAME"
            );
        }

        if (!_reader.Traits.HasFlag(Traits.Times) && (_warmupSeconds > 0 || !scenario.Workload.Lifetime.IsForever))
            throw new BadInputException(
                "the trace has no times, which ttl, updatePeriod and a warmup in time need. Name the column with --columns time=NAME"
            );

        static bool NeedsSizes(Caching.Topology.CacheSettings settings) =>
            settings.Capacity.Unit == CapacityUnit.Bytes
            || settings.Admit is not { MinSize: 0, MaxSize: long.MaxValue };
    }
}
