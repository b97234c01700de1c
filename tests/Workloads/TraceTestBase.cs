using HierCache.Caching;
using HierCache.Workloads;

namespace HierCache.Tests.Workloads;

internal sealed record ReadTrace(List<Access> Requests, InputSummary Input, Traits Traits)
{
    /// <summary>The requests with keys numbered in order of appearance, since only some forms log the host.</summary>
    public List<(int Object, long Size, double Time, uint Client)> Shape
    {
        get
        {
            var keys = Requests.Select(request => request.Key).Distinct().ToList();
            return Requests.ConvertAll(request =>
                (keys.IndexOf(request.Key), request.Size, request.Time, request.Client)
            );
        }
    }
}

/// <summary>Writes traces to temporary files, and reads them as a scenario would.</summary>
public abstract class TraceTestBase : IDisposable
{
    private protected Scratch Scratch { get; } = new();

    public void Dispose()
    {
        Scratch.Dispose();
        GC.SuppressFinalize(this);
    }

    private protected static ReadTrace ReadFiles(IEnumerable<string> paths, params string[] changes)
    {
        var files = string.Join(", ", paths.Select(path => $"'{path}'"));
        var scenario = Replays.Read("default-trace", [$"workload.trace=[{files}]", .. changes]);
        using var reader = scenario.OpenSource();
        var requests = reader.Blocks(Replays.Cancel).SelectMany(block => block.ToArray()).ToList();
        return new ReadTrace(requests, reader.Input, reader.Traits);
    }

    private protected ReadTrace Read(string text, params string[] changes) => ReadFiles([Scratch.Write(text)], changes);

    private protected ReadTrace Read(byte[] bytes) => ReadFiles([Scratch.Write(bytes)]);

    private protected static string Refusal(Func<ReadTrace> read) => Assert.Throws<BadInputException>(read).Message;
}
