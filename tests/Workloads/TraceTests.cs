using HierCache.Caching;
using HierCache.Workloads;

namespace HierCache.Tests.Workloads;

internal sealed record ReadTrace(List<Access> Requests, InputSummary Input, Traits Traits)
{
    /// <summary>Keys by their order of appearance, since a form may or may not log the host.</summary>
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

public abstract class TraceTests : IDisposable
{
    private protected Scratch Scratch { get; } = new();

    public void Dispose()
    {
        Scratch.Dispose();
        GC.SuppressFinalize(this);
    }

    private protected static ReadTrace ReadFiles(IEnumerable<string> paths, params string[] changes)
    {
        using var reader = Replays
            .Read(
                "default-trace",
                [$"workload.trace=[{string.Join(", ", paths.Select(path => $"'{path}'"))}]", .. changes]
            )
            .OpenSource();
        return new ReadTrace(
            [.. reader.Blocks(Replays.Cancel).SelectMany(block => block.ToArray())],
            reader.Input,
            reader.Traits
        );
    }

    private protected ReadTrace Read(string text, params string[] changes) => ReadFiles([Scratch.Write(text)], changes);

    private protected ReadTrace Read(byte[] bytes) => ReadFiles([Scratch.Write(bytes)]);

    private protected static string Refusal(Func<ReadTrace> read) => Assert.Throws<BadInputException>(read).Message;
}
