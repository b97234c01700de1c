using HierCache.Caching;
using HierCache.Workloads.Traces.Input;

namespace HierCache.Workloads.Traces;

/// <summary>
/// The files of a trace that are to be read: those that the user named, and the logs among the files of its folders
/// and archives.
/// </summary>
internal sealed class LogSelection
{
    private const int MaxFilesInWarning = 5;

    // Almost any text passes for a list of keys, so a file that shows less than the others is not one of their kind.
    private static readonly (Traits Trait, string Name)[] Expected =
    [
        (Traits.Responses, "HTTP statuses"),
        (Traits.Times, "times"),
        (Traits.Sizes, "sizes"),
    ];

    private readonly List<string> _leftOut = [];

    public LogSelection(TraceSource source)
    {
        Files = [.. source.Files.SelectMany(Archives.FilesOf)];
        if (Files.Count > TraceSource.MaxFiles)
            throw new BadInputException(
                $"the trace has {Files.Count:N0} files; the limit is {TraceSource.MaxFiles:N0}"
            );
        if (Files.TrueForAll(file => file.IsNamed))
            return;

        var logs = Files.Select(file => Examine(file, source.Options)).OfType<Candidate>().ToList();
        if (logs.Count == 0)
            throw new BadInputException(_leftOut[0]);
        foreach (var (trait, name) in Expected)
            LeaveOutThoseWithout(trait, name, logs);
        Files = logs.ConvertAll(log => log.File);
    }

    public List<TraceFile> Files { get; }

    public IReadOnlyList<string> Warnings
    {
        get
        {
            if (_leftOut.Count == 0)
                return [];

            var count = _leftOut.Count == 1 ? "1 file that is" : $"{_leftOut.Count:N0} files that are";
            var causes = _leftOut.Take(MaxFilesInWarning).Select(FirstSentenceOf);
            return [$"left out {count} not part of the log: {string.Join("; ", causes)}"];
        }
    }

    private static string FirstSentenceOf(string message) => message.Split([". ", "\n"], StringSplitOptions.None)[0];

    /// <summary>Null if the file is in no known format. A damaged file is an error: it may be a log.</summary>
    private Candidate? Examine(TraceFile file, TraceOptions options)
    {
        if (file.IsNamed)
            return new Candidate(file, Traits: null);

        using var cursor = new TraceCursor(file, index: 0);
        try
        {
            var hasEntry = cursor.MoveNext(new TraceContext(options));
            return new Candidate(file, hasEntry ? cursor.Reader!.Traits : null);
        }
        catch (BadInputException error) when (cursor.IsUnrecognized)
        {
            _leftOut.Add(error.Message);
            return null;
        }
    }

    private void LeaveOutThoseWithout(Traits trait, string name, List<Candidate> logs)
    {
        if (!logs.Exists(log => log.Traits?.HasFlag(trait) == true))
            return;

        _leftOut.AddRange(logs.Where(Lacks).Select(log => $"{log.File.Name}: it has no {name}, and other files do"));
        logs.RemoveAll(Lacks);

        bool Lacks(Candidate log) => log.Traits?.HasFlag(trait) == false;
    }

    /// <summary><c>Traits</c> is null for a file that is kept whatever the others are.</summary>
    private sealed record Candidate(TraceFile File, Traits? Traits);
}
