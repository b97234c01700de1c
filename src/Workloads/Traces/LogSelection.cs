using HierCache.Caching;
using HierCache.Workloads.Traces.Input;

namespace HierCache.Workloads.Traces;

/// <summary>
/// The files of a trace that are to be read: those that the user named, and the logs among the files of its folders
/// and archives, but no log twice.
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
    private readonly List<string> _copiesLeftOut = [];
    private readonly List<string> _copiesKept = [];

    public LogSelection(TraceSource source)
    {
        Files = [.. source.Files.SelectMany(Archives.FilesOf)];
        if (Files.Count > TraceSource.MaxFiles)
            throw new BadInputException(
                $"the trace has {Files.Count:N0} files; the limit is {TraceSource.MaxFiles:N0}"
            );
        if (!Files.TrueForAll(file => file.IsNamed))
            Files = LogsAmong(Files, source.Options);
        LeaveOutCopies();
    }

    public List<TraceFile> Files { get; }

    public bool KeepsCopies => _copiesKept.Count > 0;

    public IReadOnlyList<string> Warnings
    {
        get
        {
            List<string> warnings = [];
            var count = _leftOut.Count == 1 ? "1 file that is" : $"{_leftOut.Count:N0} files that are";
            if (_leftOut.Count > 0)
                warnings.Add($"left out {count} not part of the log: {Listed(_leftOut.ConvertAll(FirstSentenceOf))}");
            if (_copiesLeftOut.Count > 0)
                warnings.Add($"left out copies of other files: {Listed(_copiesLeftOut)}");
            if (_copiesKept.Count > 0)
                warnings.Add($"requests count twice: {Listed(_copiesKept)}. If that is not meant, give each log once");
            return warnings;
        }
    }

    private static string Listed(List<string> causes)
    {
        var more = causes.Count > MaxFilesInWarning ? $"; and {causes.Count - MaxFilesInWarning:N0} more" : "";
        return string.Join("; ", causes.Take(MaxFilesInWarning)) + more;
    }

    private static string FirstSentenceOf(string message) => message.Split([". ", "\n"], StringSplitOptions.None)[0];

    private List<TraceFile> LogsAmong(List<TraceFile> files, TraceOptions options)
    {
        var logs = files.Select(file => Examine(file, options)).OfType<Candidate>().ToList();
        if (logs.Count == 0)
            throw new BadInputException(_leftOut[0]);
        foreach (var (trait, name) in Expected)
            LeaveOutThoseWithout(trait, name, logs);
        return logs.ConvertAll(log => log.File);
    }

    private void LeaveOutCopies()
    {
        foreach (var (copy, original, isPackedAlike) in FileCopies.Among(Files))
        {
            // A shell's access.log* names a compressed copy by accident. Naming one log twice may be meant.
            var mayBeMeant = copy.IsNamed && original.IsNamed && isPackedAlike;
            var causes = mayBeMeant ? _copiesKept : _copiesLeftOut;
            causes.Add($"{copy.Name} repeats {original.Name}");
            if (!mayBeMeant)
                Files.RemoveAt(Files.FindLastIndex(file => ReferenceEquals(file, copy)));
        }
    }

    /// <summary>Null if the file is no log. A damaged file is an error: it may be one.</summary>
    private Candidate? Examine(TraceFile file, TraceOptions options)
    {
        if (file.IsNamed)
            return new Candidate(file, Traits: null);

        using var cursor = new TraceCursor(file, index: 0);
        try
        {
            var context = new TraceContext(options);
            var hasEntry = cursor.MoveNext(context);
            if (StrayFiles.WhyNoLog(cursor, hasEntry, context) is not { } cause)
                return new Candidate(file, hasEntry ? cursor.Reader!.Traits : null);
            _leftOut.Add($"{file.Name}: {cause}. If it is a log, give that file itself as the trace");
        }
        catch (BadInputException error) when (cursor.IsUnrecognized)
        {
            _leftOut.Add(error.Message);
        }

        return null;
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
