using System.Text;
using HierCache.Caching;
using HierCache.Workloads.Traces.Columns;

namespace HierCache.Workloads.Traces.Formats;

/// <summary>
/// The W3C extended log of IIS and CloudFront. Each <c>#Fields</c> line gives the layout of the rows after it.
/// </summary>
internal sealed class W3cLog : LineParser
{
    private readonly Cells _cells = new();
    private readonly TraceContext _context;

    // Null until the first #Fields line is reached.
    private Table? _table;

    private W3cLog(ReadOnlySpan<byte> firstFields, TraceContext context)
    {
        _context = context;
        var layout = ReadFields(firstFields).Rows.Layout;
        Traits = layout.Traits;
        Fields = layout.Describe();
    }

    public override Traits Traits { get; }

    public override IReadOnlyDictionary<Field, string> Fields { get; }

    private static ReadOnlySpan<byte> Directive => "#Fields:"u8;

    public static LineParser? Recognize(FormatSample sample)
    {
        var fields = sample.Lines.FirstOrDefault(line => IsFields(line));
        return fields is null ? null : new W3cLog(fields, sample.Context);
    }

    public override SkipReason Parse(ReadOnlySpan<byte> line, ref Entry entry)
    {
        if (line[0] == '#')
        {
            if (IsFields(line))
                _table = ReadFields(line);
            return SkipReason.Header;
        }

        // CloudFront writes tabs between the values, under a header with spaces.
        var delimiter = line.Contains((byte)'\t') ? (byte)'\t' : (byte)' ';
        if (!_cells.Split(line, delimiter))
            return SkipReason.Malformed;
        if (_table is null || _cells.Count != _table.Width)
            return SkipReason.Columns;
        return _table.Rows.Read(_cells, ref entry);
    }

    private static bool IsFields(ReadOnlySpan<byte> line) =>
        line.Length > Directive.Length && Ascii.EqualsIgnoreCase(line[..Directive.Length], Directive);

    private Table ReadFields(ReadOnlySpan<byte> line)
    {
        var names = LogText.Decode(line[Directive.Length..]).Split([' ', '\t'], StringSplitOptions.RemoveEmptyEntries);
        var layout = LayoutFromNames.Infer(names, [], _context);
        if (!layout.HasKey)
            throw new BadInputException($"no field holds the URL in '{LogText.Excerpt(line)}'. {ColumnLayout.Advice}");
        return new Table(new RowReader(layout, _context), names.Length);
    }

    private sealed record Table(RowReader Rows, int Width);
}
