namespace HierCache.Benchmarks.Faults;

/// <summary>Counts events, and remembers the longest and its circumstances.</summary>
internal sealed class Durations
{
    private readonly Lock _lock = new();
    private long _count;
    private TimeSpan _longest;
    private string _circumstances = "";

    public void Add(TimeSpan time, string circumstances)
    {
        lock (_lock)
        {
            _count++;
            if (time <= _longest)
                return;
            _longest = time;
            _circumstances = circumstances;
        }
    }

    public override string ToString() =>
        _count == 0 ? "0" : $"{_count:N0}, the longest {_longest.TotalSeconds:0.00} s ({_circumstances})";
}
