using HierCache.Workloads.Traces.Columns;

namespace HierCache.Workloads.Traces.Formats.Templates;

/// <summary>A log whose lines follow a template. Its variables are read as a table's columns are.</summary>
internal sealed class TemplateLog : LineParser
{
    private readonly Cells _cells = new();
    private readonly LineTemplate _template;
    private readonly RowReader _rows;

    private TemplateLog(LineTemplate template, ColumnLayout layout, IReadOnlyList<string> labels, TraceContext context)
    {
        _template = template;
        _rows = new RowReader(layout, context);
        Fields = layout.Describe(labels);
    }

    public override Traits Traits => _rows.Layout.Traits;

    public override IReadOnlyDictionary<Field, string> Fields { get; }

    public static bool HasKey(LineTemplate template) =>
        template.Names.Any(name => FieldNames.Recognize(name)?.Field is Field.Key or Field.Request);

    /// <summary>It takes each variable at its word, so that a line in another format is unreadable.</summary>
    public static LineParser CreateTrial(LineTemplate template, TraceContext context) =>
        new TemplateLog(template, LayoutFromNames.Infer(template.Names, [], context), [], context);

    public static bool Fits(LineTemplate template, FormatSample sample) =>
        sample.RowsFit(context => CreateTrial(template, context), share: 0);

    /// <summary>The sample's values choose among variables for one field.</summary>
    public static LineParser Create(LineTemplate template, IReadOnlyList<string> labels, FormatSample sample)
    {
        var cells = new Cells();
        var rows = new List<string[]>();
        foreach (var line in sample.Rows)
        {
            if (template.TrySplit(line, cells))
                rows.Add(cells.ToStrings());
        }

        var layout = LayoutFromNames.Infer(template.Names, rows, sample);
        return new TemplateLog(template, layout, labels, sample.Context);
    }

    public override SkipReason Parse(ReadOnlySpan<byte> line, ref Entry entry) =>
        _template.TrySplit(line, _cells) ? _rows.Read(_cells, ref entry) : SkipReason.Malformed;
}
