using HierCache.Caching;
using HierCache.Caching.Topology;
using HierCache.Scenarios;
using HierCache.Simulation.Replay;
using HierCache.Workloads.Traces.Output;

namespace HierCache.Simulation.Misses;

/// <summary>
/// Saves the misses of one cache or one level as a trace. Those of the warm-up are saved too, since they fill the
/// parent.
/// </summary>
internal sealed class MissRecorder : IMissListener, IDisposable
{
    private readonly TraceWriter _writer;
    private readonly int _level;
    private readonly int? _cache;

    public MissRecorder(CacheTree tree, string name, string path, IEnumerable<string> inputs)
    {
        var cache = Array.Find(tree.Caches, found => found.Name == name);
        _cache = cache?.Id;
        _level = cache?.Level ?? Array.FindIndex(tree.Levels, level => level.Name == name);
        if (_level < 0)
        {
            var levelNames = tree.Levels.Select(level => level.Name);
            var cacheNames = tree.Caches.Select(spec => spec.Name);
            var suggestion = Suggestion.For(name, levelNames.Concat(cacheNames));
            throw new BadInputException($"no cache or level is named '{name}'. {suggestion}");
        }

        Path = path;
        _writer = TraceWriter.Create(path, format: null, edges: null, inputs);
    }

    public string Path { get; }

    public long Written => _writer.Written;

    public bool HasSlices => _writer.HasSlices;

    /// <summary>How many of the written misses belong to the warm-up.</summary>
    public long Warmup { get; private set; }

    public void OnMisses(IReadOnlyList<ReadOnlyMemory<Request>> streams, bool startsCounting)
    {
        if (startsCounting)
            Warmup = Written;
        foreach (ref readonly var miss in streams[_level + 1].Span)
        {
            if (_cache is null || miss.Edge == _cache)
                _writer.Write(miss);
        }
    }

    public void Commit() => _writer.Commit();

    public void Dispose() => _writer.Dispose();
}
