using System.Text;
using HierCache.Caching;
using HierCache.Workloads.Traces.Columns;

namespace HierCache.Workloads.Traces.Formats;

/// <summary>The W3C extended log of IIS and CloudFront. Each <c>#Fields</c> line gives the layout of the rows after it.</summary>
internal sealed class W3cLog : LineParser
{
    private readonly Cells _cells = new();
    private readonly TraceContext _context;
    private (RowReader Rows, int Width)? _table;

    private W3cLog(ReadOnlySpan<byte> firstFields, TraceContext context)
    {
        _context = context;
        Traits = ReadFields(firstFields).Rows.Layout.Traits;
    }

    public override Traits Traits { get; }

    private static ReadOnlySpan<byte> Directive => "#Fields:"u8;

    public static LineParser? Recognize(Sample sample) =>
        sample.Lines.FirstOrDefault(line => IsFields(line)) is { } fields ? new W3cLog(fields, sample.Context) : null;

    public override Skip Parse(ReadOnlySpan<byte> line, ref Entry entry)
    {
        if (line[0] == '#')
        {
            _table = IsFields(line) ? ReadFields(line) : _table;
            return Skip.Header;
        }

        // CloudFront writes tabs between the values, under a header with spaces.
        if (!_cells.Split(line, (byte)(line.Contains((byte)'\t') ? '\t' : ' ')))
            return Skip.Malformed;
        return _table is var (rows, width) && _cells.Count == width ? rows.Read(_cells, ref entry) : Skip.Columns;
    }

    private static bool IsFields(ReadOnlySpan<byte> line) =>
        line.Length > Directive.Length && Ascii.EqualsIgnoreCase(line[..Directive.Length], Directive);

    private (RowReader Rows, int Width) ReadFields(ReadOnlySpan<byte> line)
    {
        var names = Layout.Text(line[Directive.Length..]).Split([' ', '\t'], StringSplitOptions.RemoveEmptyEntries);
        return Layout.FromNames(names, [], _context) is { HasKey: true } layout
            ? (new RowReader(layout, _context), names.Length)
            : throw new BadInputException($"no field holds the URL in '{Values.Excerpt(line)}'. {Layout.Advice}");
    }
}
