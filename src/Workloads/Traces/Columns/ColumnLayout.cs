namespace HierCache.Workloads.Traces.Columns;

/// <summary>Which column holds which field.</summary>
/// <param name="Columns">Indexes from 0.</param>
internal sealed record ColumnLayout(IReadOnlyDictionary<Field, int> Columns)
{
    public const string Advice =
        "Name the columns with --columns key=...,size=...,time=..., by name or by number from 1";

    public HeaderColumn[] Headers { get; init; } = [];

    public bool HasKey => Has(Field.Key) || Has(Field.Request);

    public Traits Traits
    {
        get
        {
            var traits = Traits.None;
            if (Has(Field.Size))
                traits |= Traits.Sizes;
            if (Has(Field.Time) || Has(Field.Date))
                traits |= Traits.Times;
            if (Has(Field.Client))
                traits |= Traits.Clients;
            if (Has(Field.Edge))
                traits |= Traits.Sites;
            if (Has(Field.Status))
                traits |= Traits.Responses;
            return traits;
        }
    }

    public bool Uses(int column) => Columns.Values.Contains(column) || Headers.Any(header => header.Column == column);

    private bool Has(Field field) => Columns.ContainsKey(field);
}
