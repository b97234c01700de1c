using System.Text.Json;
using static HierCache.Tests.Workloads.SampleLog;

namespace HierCache.Tests.Workloads;

/// <summary>The <see cref="SampleLog"/>, written in every form that users bring.</summary>
internal static class LogForms
{
    private const string CsvHeader = "client,time,method,url,status,bytes\n";

    public static readonly Dictionary<string, Func<string>> ByName = new()
    {
        ["common"] = () => Lines(Common),
        ["combined with extra fields"] = () => Lines(Combined),
        ["virtual host"] = () => Lines(row => $"www.example:443 {Common(row)}"),
        ["syslog prefix"] = () => Lines(row => $"Mar 13 10:00:00 web nginx[7]: {Common(row)}"),
        ["iso time in brackets"] = () => Lines(CommonWithIsoTime),
        ["squid"] = () => Lines(Squid),
        ["iis whose fields change"] = IisWhoseFieldsChange,
        ["cloudfront"] = CloudFront,
        ["caddy"] = () => "{\"level\":\"info\",\"msg\":\"started\"}\n" + Lines(Caddy),
        ["nginx json with numbers as strings"] = () => Lines(NginxJson),
        ["cloudflare"] = () => Lines(Cloudflare),
        ["csv"] = () => CsvHeader + Lines(Csv),
        ["csv with no header"] = () => Lines(CsvWithIsoTime),
        ["csv whose host is the client"] = CsvWhoseHostIsTheClient,
        ["csv with line breaks in cells"] = CsvWithLineBreaks,
        ["joined exports"] = JoinedExports,
        ["tsv"] = () => "Timestamp\tURL\tMethod\tStatus Code\tSize (bytes)\tClient IP\n" + Lines(Tsv),
        ["spreadsheet"] = GermanSpreadsheet,
        ["american dates"] = () => "client|time|method|url|status|bytes\n" + Lines(WithAmericanDate),
    };

    private static string Combined(Row row) => $"{Common(row)} \"http://ref.example/\" \"Agent [1] \\\" 200 5\" rt=0.2";

    private static string CommonWithIsoTime(Row row)
    {
        var localTime = row.Time.AddHours(2);
        return $"{row.Client} - some user [{localTime:s}+02:00] \"{row.Method} {row.Url}\" {row.Status} {row.Size}";
    }

    private static string Squid(Row row) =>
        $"{row.Epoch}.000     12 {row.Client} TCP_MISS/{row.Status} {row.Size} {row.Method} "
        + $"http://www.example{row.Url} - HIER_NONE/- text/html";

    private static string IisWhoseFieldsChange()
    {
        static string Before(Row row) =>
            $"{row.Time:yyyy-MM-dd HH:mm:ss} {row.Client} {row.Method} "
            + $"{row.Path} {row.QueryOrDash} {row.Status} {row.Size}";

        static string After(Row row) =>
            $"{row.Size} {row.Status} {row.QueryOrDash} {row.Path} "
            + $"{row.Method} {row.Client} {row.Time:HH:mm:ss yyyy-MM-dd}";

        return "#Software: IIS\n#Fields: date time c-ip cs-method cs-uri-stem cs-uri-query sc-status sc-bytes\n"
            + Lines(Before, ..100)
            + "#Fields: sc-bytes sc-status cs-uri-query cs-uri-stem cs-method c-ip time date\n"
            + Lines(After, 100..);
    }

    private static string CloudFront()
    {
        const string Header =
            "#Version: 1.0\n#Fields: date time x-edge-location sc-bytes c-ip cs-method "
            + "cs(Host) cs-uri-stem sc-status cs(User-Agent) cs-uri-query\n";

        static string Line(Row row) =>
            $"{row.Time:yyyy-MM-dd\tHH:mm:ss}\tLAX1\t{row.Size}\t{row.Client}\t{row.Method}\t"
            + $"d1.example\t{row.Path}\t{row.Status}\tAn Agent\t{row.QueryOrDash}";

        return Header + Lines(Line);
    }

    private static string Caddy(Row row)
    {
        var request = new
        {
            remote_ip = row.Client,
            method = row.Method,
            host = "www.example",
            uri = row.Url,
            headers = new { Host = new[] { "other" } },
        };
        var line = new
        {
            ts = (double)row.Epoch,
            request,
            bytes_read = 7,
            size = row.Size,
            status = row.Status,
        };
        return JsonSerializer.Serialize(line);
    }

    private static string NginxJson(Row row)
    {
        var line = new
        {
            time_iso8601 = $"{row.Time:s}+00:00",
            remote_addr = row.Client,
            request = $"{row.Method} {row.Url} HTTP/1.1",
            uri = row.Path,
            upstream = new { status = "502" },
            status = $"{row.Status}",
            body_bytes_sent = $"{row.Size}",
        };
        return JsonSerializer.Serialize(line);
    }

    private static string Cloudflare(Row row)
    {
        var line = new
        {
            ClientIP = row.Client,
            ClientRequestHost = "www.example",
            ClientRequestMethod = row.Method,
            ClientRequestURI = row.Url,
            EdgeResponseBytes = row.Size,
            EdgeResponseStatus = row.Status,
            EdgeStartTimestamp = row.Epoch * 1_000_000_000,
        };
        return JsonSerializer.Serialize(line);
    }

    private static string Csv(Row row) =>
        $"{row.Client},{row.Epoch},{row.Method},\"{row.Url}\",{row.Status},{row.Size}";

    private static string CsvWithIsoTime(Row row) =>
        $"{row.Client},{row.Time:s}Z,{row.Method},\"{row.Url}\",{row.Status},{row.Size}";

    private static string CsvWhoseHostIsTheClient() =>
        "host,logname,time,method,url,response,bytes\n"
        + Lines(row => $"{row.Client},-,{row.Epoch},{row.Method},\"{row.Url}\",{row.Status},{row.Size}");

    private static string CsvWithLineBreaks()
    {
        const string Note = "\"a \"\"b\"\"\nc\"";
        return "client,time,method,url,note,status,bytes\n"
            + Lines(row => $"{row.Client},{row.Epoch},{row.Method},\"{row.Url}\",{Note},{row.Status},{row.Size}");
    }

    private static string JoinedExports() =>
        CsvHeader
        + Lines(Csv, ..100)
        + "client,time,method,url,bytes,status\n"
        + Lines(row => $"{row.Client},{row.Epoch},{row.Method},\"{row.Url}\",{row.Size},{row.Status}", 100..);

    private static string Tsv(Row row) =>
        string.Join('\t', row.Epoch * 1000, row.Url, row.Method.ToLower(), row.Status, row.Size, row.Client);

    private static string GermanSpreadsheet()
    {
        static string Line(Row row)
        {
            var size = row.Size.ToString("N0").Replace(',', '.');
            return $"{row.Client};{row.Time:dd.MM.yyyy HH:mm:ss};{row.Method};{row.Url};{row.Status};{size}";
        }

        return "Requests, March;;;;;\n\nClient;Time;Method;URL;Status;Size\n" + Lines(Line) + ";;;;;\n";
    }

    private static string WithAmericanDate(Row row) =>
        $"{row.Client}|{row.Time:M/d/yyyy h:mm:ss tt}|{row.Method}|{row.Url}|{row.Status}|{row.Size}";
}
