namespace HierCache.Workloads.Traces.Wrappers;

/// <summary>A JSON object with the raw line in one of its fields, as Docker and the log shippers write.</summary>
internal sealed class JsonEnvelope : Wrapper
{
    // Where an envelope has several, the earliest is the most likely to be untouched.
    private static readonly string[] Fields =
    [
        "event.original",
        "log",
        "message",
        "@message",
        "MESSAGE",
        "textPayload",
        "line",
        "_raw",
        "_source.event.original",
        "_source.log",
        "_source.message",
    ];

    private readonly PartialLines _parts = new();
    private readonly EnvelopeReader _reader;
    private readonly int _withField;
    private readonly int _withRequest;

    // Docker keeps each line's ending, so a text without one is a part of a line. Shippers drop all endings.
    private readonly bool _isDocker;

    private JsonEnvelope(string field, IEnumerable<byte[]> sample)
    {
        _reader = new EnvelopeReader(field);
        foreach (var line in sample)
        {
            if (!_reader.TryRead(line))
                continue;

            _withField++;
            if (RequestLines.HasMethod(_reader.Text))
                _withRequest++;
            _isDocker |= field == "log" && _reader.HasStream && _reader.Text.EndsWith((byte)'\n');
        }
    }

    public override string Name => _isDocker ? "Docker" : $"envelope ({_reader.Path})";

    // A JSON log of parsed fields often has a message too, such as "handled request".
    public override bool IsCertain => _isDocker || _withRequest > 0;

    /// <summary>An envelope for the field that most often holds a request. Null if the lines have none.</summary>
    public static JsonEnvelope? For(List<byte[]> sample)
    {
        var objects = sample.FindAll(line => LogText.Trim(line) is [(byte)'{', ..]);
        if (objects.Count == 0)
            return null;

        return Fields
            .Select(field => new JsonEnvelope(field, objects))
            .Where(envelope => envelope._withField > 0)
            .MaxBy(envelope => (envelope._withRequest, envelope._withField));
    }

    public override bool TryUnwrap(ReadOnlySpan<byte> line, out ReadOnlySpan<byte> inner)
    {
        inner = [];
        if (!_reader.TryRead(line))
            return false;

        var isPart = _reader.IsTaggedPartial || (_isDocker && !_reader.Text.EndsWith((byte)'\n'));
        inner = _parts.Add(_reader.Text, _reader.IsErrorStream, isLast: !isPart).TrimEnd("\r\n"u8);
        return true;
    }

    public override ReadOnlySpan<byte> TakeUnfinished() => _parts.TakeUnfinished();
}
