namespace HierCache.Benchmarks.Faults;

/// <summary>A count that must be zero, with the first few cases.</summary>
internal sealed class Violations(string name)
{
    private const int MaxExamples = 5;

    private readonly Lock _lock = new();
    private readonly List<string> _cases = [];

    public void Add(string description)
    {
        lock (_lock)
            _cases.Add(Timeline.Stamp(description));
    }

    /// <summary>Any case fails the benchmark. All of them are written to a file beside the logs.</summary>
    public void Report(Bench bench)
    {
        Bench.Report(name, $"{_cases.Count:N0}");
        if (_cases.Count == 0)
            return;

        foreach (var example in _cases.Take(MaxExamples))
            Bench.Report("", example);
        var file = name.ToLowerInvariant().Replace(' ', '-');
        bench.Write($"{file}.txt", string.Join('\n', _cases));
        bench.Fail();
    }
}
