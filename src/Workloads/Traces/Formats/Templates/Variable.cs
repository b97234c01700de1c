using System.Text.RegularExpressions;
using HierCache.Workloads.Traces.Columns;

namespace HierCache.Workloads.Traces.Formats.Templates;

/// <summary>One value in a log format.</summary>
/// <param name="Name">As <see cref="FieldNames"/> would know it.</param>
/// <param name="Label">As the format spells it.</param>
/// <param name="Spaces">How many spaces its value always has.</param>
internal sealed partial record Variable(string Name, string Label, int Spaces = 0)
{
    private static readonly Field[] FieldsWithFixedWords =
    [
        Field.Key,
        Field.Host,
        Field.Query,
        Field.Request,
        Field.Method,
        Field.Status,
        Field.Size,
        Field.Client,
    ];

    /// <summary>Whether its value may have any number of spaces, other than those after the commas of a list.</summary>
    public bool IsFreeText => FreeTextName().IsMatch(FieldNames.Normalize(Name));

    /// <summary>Whether it is known to have no more spaces than <see cref="Spaces"/>. A $uri is decoded.</summary>
    public bool HasFixedWords => Name != "uri" && Role is { } known && FieldsWithFixedWords.Contains(known);

    public Field? Role => FieldNames.Recognize(Name)?.Field;

    // Apache's cache-status is a sentence.
    [GeneratedRegex(
        """
            (useragent|cookie|authorization|httpvia|httpserver|xcache|httpcachestatus)$
            | content(type|range|disposition)$
            | (httpdate|expires|modified|modifiedsince)$
            | ^cachestatus$
            """,
        RegexOptions.IgnorePatternWhitespace | RegexOptions.ExplicitCapture
    )]
    private static partial Regex FreeTextName();
}
