using HierCache.Workloads.Traces.Input;

namespace HierCache.Workloads.Traces.Wrappers;

/// <summary>Takes all that looks like a wrapper off the lines of a file's head, outermost first.</summary>
internal sealed class WrapperSearch
{
    private const int MaxDepth = 6;

    /// <summary>Each makes a wrapper that the lines may have. The strictest come first.</summary>
    private static readonly Func<List<byte[]>, Wrapper?>[] Kinds =
    [
        JsonEnvelope.For,
        _ => new KubectlPrefix(),
        _ => new ComposePrefix(),
        _ => new CriPrefix(),
        _ => new FluentPrefix(),
        _ => new SyslogPrefix(),
        _ => new TimestampPrefix(),
    ];

    private readonly List<List<byte[]>> _linesAtDepth;

    public WrapperSearch(PeekStream text)
    {
        var lines = LineReader.PeekLines(text);
        _linesAtDepth = [lines];
        while (Found.Count < MaxDepth && KindOf(lines) is { } kind)
        {
            Found.Add(kind(lines)!);

            // The sample goes through a wrapper of its own, because a wrapper remembers parts of lines.
            var spare = kind(lines)!;
            lines = lines.ConvertAll(line => spare.Unwrap(line).ToArray());
            _linesAtDepth.Add(lines);
        }
    }

    public List<Wrapper> Found { get; } = [];

    public bool HasRequests => _linesAtDepth[^1].Exists(line => RequestLines.HasMethod(line));

    /// <summary>The lines to recognise a format by, with that many wrappers off. Other output is left out.</summary>
    public List<byte[]> SampleAt(int depth) => depth == 0 ? _linesAtDepth[0] : RequestLines.Among(_linesAtDepth[depth]);

    private static Func<List<byte[]>, Wrapper?>? KindOf(List<byte[]> lines)
    {
        var requests = RequestLines.Among(lines).FindAll(line => line.Length > 0);
        return Array.Find(Kinds, kind => kind(lines) is { } wrapper && CountWrapped(wrapper) > requests.Count / 4);

        int CountWrapped(Wrapper wrapper) => requests.Count(line => wrapper.TryUnwrap(line, out _));
    }
}
